// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "serial/frame/serial_mode.h"

#include <string_view>

// What the descriptions of the three standards are written with.
namespace gr::sise {

void describe_ms110a(serial_standard& standard);
void describe_stanag4285(serial_standard& standard);
void describe_stanag4539(serial_standard& standard);

using eighths = std::vector<std::uint8_t>;

//! One symbol for each digit.
eighths symbols_of(std::string_view digits);

//! PSK by Gray's code. With three bits, this is the order of the two STANAGs.
waveform gray_psk(std::size_t bits);

//! Values of `width` bits from the sequence b[n + 9] = b[n + 4] + b[n], the earliest bit
//! least significant. \param start its first nine bits, likewise
eighths nine_stage_scrambler(unsigned start, std::size_t width, std::size_t count);

//! Adds a symbol to the mode's cycle. A data symbol that is no chip takes a word.
void add_slot(serial_mode& mode, slot next);

//! The place of a bit in a stream that has each of the encoder's pairs so many times.
constexpr std::int32_t place_of_copy(std::int64_t bit, std::int64_t copies)
{
    return static_cast<std::int32_t>(2 * floor_divide(bit, 2 * copies) + (bit & 1));
}

} // namespace gr::sise
