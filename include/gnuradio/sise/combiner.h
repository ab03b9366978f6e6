// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/packet_block.h>

namespace gr::sise {

/*!
 * \brief The decorrelator as a block.
 *
 * In: the prior and then the extrinsic LLRs of each branch. Out: the next prior, tagged
 * with `rho`: a number for one branch, a vector for several.
 */
class SISE_API combiner_ff : virtual public packet_block
{
public:
    using sptr = std::shared_ptr<combiner_ff>;

    static sptr make(std::size_t branches = 1,

                     const std::string& length_tag = "packet_len");
};

} // namespace gr::sise
