// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/frame_format.h>
#include <gnuradio/sise/packet_block.h>

namespace gr::sise {

/*!
 * \brief The decoder's half of a turbo iteration.
 *
 * In: an equalizer's LLRs. Out: extrinsic LLRs in the same order, and optionally the
 * message bits. Both are tagged with `crc_ok` when the code has a CRC.
 */
class SISE_API turbo_decoder_ff : virtual public packet_block
{
public:
    using sptr = std::shared_ptr<turbo_decoder_ff>;

    //! \param message_bits for packets without that tag; 0 works it out from the length
    static sptr make(const frame_format& format = {},
                     std::size_t message_bits = 0,
                     std::size_t threads = 1,
                     const std::string& length_tag = "packet_len");
};

} // namespace gr::sise
