// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/sise/link_profile.h>

namespace gr::sise {

/*!
 * \brief Payloads in, a tagged packet of a burst's symbols out for each.
 *
 * Payloads come as PDUs on the port `pdus`, or as a byte stream, which is cut into
 * frames. A frame also ends where a length tag or the stream does. A PDU's `tx_time`,
 * `tx_freq` and `tx_command` become tags. One too long for a frame is logged and dropped.
 */
class SISE_API framer_bc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<framer_bc>;

    static sptr make(const link_profile& profile = {},
                     const std::string& length_tag = "packet_len");

    virtual std::uint64_t packets() const = 0;
    virtual std::uint64_t dropped() const = 0;
};

} // namespace gr::sise
