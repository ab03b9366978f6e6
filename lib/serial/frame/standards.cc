// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/frame/standards.h"

namespace gr::sise {

eighths symbols_of(std::string_view digits)
{
    eighths symbols;
    for (const char digit : digits) {
        symbols.push_back(static_cast<std::uint8_t>(digit - '0'));
    }
    return symbols;
}

waveform gray_psk(std::size_t bits)
{
    waveform points;
    for (const std::uint8_t turn : symbols_of(bits == 1   ? "04"
                                              : bits == 2 ? "0264"
                                                          : "10236754")) {
        points.push_back(eighth_turn(turn));
    }
    return points;
}

eighths nine_stage_scrambler(unsigned start, std::size_t width, std::size_t count)
{
    eighths values;
    for (unsigned state = start; values.size() < count;) {
        values.push_back(static_cast<std::uint8_t>(state % (1U << width)));
        for (std::size_t i = 0; i < width; ++i) {
            state = state >> 1U | ((state ^ state >> 4U) & 1U) << 8U;
        }
    }
    return values;
}

void add_slot(serial_mode& mode, slot next)
{
    next.turn %= 8;
    next.word = static_cast<std::int32_t>(mode.cycle_words);
    mode.cycle.push_back(next);
    mode.cycle_words += next.kind == slot::role::data && next.chip == 0 ? 1 : 0;
}

} // namespace gr::sise
