// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/frame_format.h>

namespace gr::sise {

//! The order in which a format sends a codeword of this length.
std::vector<std::uint32_t> sending_order(const frame_format& format,
                                         std::size_t coded_bits);

//! Encodes frame after frame, and keeps the interleaver while the length stays.
class encoder
{
public:
    explicit encoder(frame_format format) : d_format(std::move(format)) {}

    //! \return valid until the next call
    const std::vector<std::uint8_t>& channel_bits(const std::uint8_t* message,
                                                  std::size_t count);
    std::vector<cfloat> symbols(const std::uint8_t* message, std::size_t count);

private:
    frame_format d_format;
    std::vector<std::uint32_t> d_order;
    std::vector<std::uint8_t> d_bits;
};

} // namespace gr::sise
