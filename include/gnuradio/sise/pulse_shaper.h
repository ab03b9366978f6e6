// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/link_profile.h>
#include <gnuradio/sise/packet_block.h>

namespace gr::sise {

/*!
 * \brief Shapes each packet of symbols into a whole burst, with its tail and guard.
 *
 * Bursts carry the length tag as well as `tx_sob` and `tx_eob`, so a USRP sink takes
 * them with or without a length tag name.
 */
class SISE_API pulse_shaper_cc : virtual public packet_block
{
public:
    using sptr = std::shared_ptr<pulse_shaper_cc>;

    //! \param amplitude the peak that the profile's symbols can reach, up to 1
    static sptr make(const link_profile& profile = {},
                     double amplitude = 0.9,
                     const std::string& length_tag = "packet_len");
};

} // namespace gr::sise
