// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/frame_format.h>
#include <gnuradio/sise/packet_block.h>

namespace gr::sise {

//! Message bits in, one to a byte. Symbols out, tagged with `message_bits`.
template <typename T>
class SISE_API frame_encoder : virtual public packet_block
{
public:
    using sptr = std::shared_ptr<frame_encoder<T>>;

    static sptr make(const frame_format& format = {},
                     const std::string& length_tag = "packet_len");
};

using encoder_bf = frame_encoder<float>;
using encoder_bc = frame_encoder<gr_complex>;

} // namespace gr::sise
