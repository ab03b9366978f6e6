// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/api.h>
#include <gnuradio/sise/code.h>
#include <gnuradio/sise/interleaver.h>
#include <gnuradio/sise/modulation.h>

namespace gr::sise {

/*!
 * \brief How a message becomes symbols: encode, interleave, map.
 *
 * Zero bits fill the last symbol. The code `none` is never interleaved.
 */
struct SISE_API frame_format {
    sise::code code{ "rsc" };
    sise::interleaver interleaver{ "random" };
    sise::modulation modulation{ "bpsk" };

    std::size_t symbols(std::size_t message_bits) const;

    /*!
     * The message length that gives this many symbols. Where several do, a whole
     * number of bytes is preferred, then the longest.
     * \throws std::invalid_argument if none does
     */
    std::size_t message_bits(std::size_t symbols) const;

    //! The bits on the channel, in order, with the last symbol's fill.
    std::vector<std::uint8_t> channel_bits(const std::uint8_t* message,
                                           std::size_t count) const;

    std::vector<cfloat> encode(const std::uint8_t* message, std::size_t count) const;
};

} // namespace gr::sise
