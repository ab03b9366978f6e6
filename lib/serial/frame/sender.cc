// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/frame/sender.h"

#include <bitset>

namespace gr::sise {
namespace {

std::vector<std::uint8_t> bits_of_marker(std::uint32_t marker)
{
    std::vector<std::uint8_t> bits;
    for (std::size_t i = marker_bits; i-- > 0;) {
        bits.push_back(marker >> i & 1U);
    }
    return bits;
}

} // namespace

serial_sender::serial_sender(const serial_mode& mode)
    : d_mode(mode),
      d_bits(serial_code_memory),
      d_coded(2 * mode.delay_steps),
      d_first_place(-2 * mode.delay_steps),
      d_symbol(-static_cast<std::int64_t>(mode.opening.size()))
{
    if (mode.marks_start) {
        const auto marker = bits_of_marker(start_of_message);
        d_bits.insert(d_bits.end(), marker.begin(), marker.end());
    }
}

std::size_t serial_sender::symbols_for(const serial_mode& mode, std::size_t bits)
{
    const auto steps = static_cast<std::int64_t>(
        bits + (mode.marks_start ? 2 : 1) * marker_bits + mode.flush);
    return mode.opening.size() + mode.symbols_for(steps - mode.delay_steps);
}

void serial_sender::encode_unit()
{
    const auto end = d_bits.begin() + d_mode.unit_steps;
    std::vector<std::uint8_t> unit(d_bits.begin(), end + serial_code_memory);
    d_bits.erase(d_bits.begin(), end);
    if (d_mode.code == serial_mode::coding::tail_biting) {
        std::copy_n(d_bits.begin(), serial_code_memory, unit.begin());
    }
    if (d_mode.code != serial_mode::coding::none) {
        unit = d_code.core().encode(unit);
    }
    const auto sent = static_cast<std::int64_t>(d_coded.size()) - 2 * d_mode.delay_steps;
    d_coded.erase(d_coded.begin(), d_coded.begin() + sent);
    d_first_place += sent;
    d_coded.insert(d_coded.end(),
                   unit.data() + serial_code_memory * d_mode.outputs(),
                   unit.data() + unit.size());
    ++d_units;
}

cfloat serial_sender::symbol_at(std::int64_t symbol) const
{
    const slot next = d_mode.slot_at(symbol, true);
    if (next.kind != slot::role::data) {
        return eighth_turn(next.turn);
    }
    const auto bits = static_cast<std::int64_t>(d_mode.word_bits);
    const std::int64_t first = d_mode.bit_at(symbol, true);
    unsigned word = 0;
    for (std::int64_t bit = first; bit < first + bits; ++bit) {
        word = 2 * word + d_coded[d_mode.place_of(bit) - d_first_place];
    }
    const std::size_t point =
        d_mode.walsh ? std::bitset<2>(word & next.chip).count() % 2 : word ^ next.flips;
    return d_mode.points[point] * eighth_turn(next.turn);
}

void serial_sender::push(const std::vector<std::uint8_t>& bits, waveform& symbols)
{
    d_bits.insert(d_bits.end(), bits.begin(), bits.end());
    while (d_bits.size() >= d_mode.unit_steps + serial_code_memory) {
        encode_unit();
        for (const std::int64_t end = d_mode.symbols_in(d_units); d_symbol < end;) {
            symbols.push_back(symbol_at(d_symbol++));
        }
    }
}

void serial_sender::finish(waveform& symbols)
{
    auto bits = bits_of_marker(end_of_message);
    const std::size_t held = d_bits.size() - serial_code_memory;
    const auto unit = static_cast<std::size_t>(d_mode.unit_steps);
    bits.resize((held + marker_bits + d_mode.flush + unit - 1) / unit * unit - held);
    push(bits, symbols);
}

} // namespace gr::sise
