// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/frame/serial_mode.h"

#include "model/checks.h"
#include "serial/frame/standards.h"

#include <array>
#include <mutex>

namespace gr::sise {

cfloat eighth_turn(unsigned eighths)
{
    constexpr auto half = static_cast<float>(M_SQRT1_2);
    constexpr std::array<float, 8> cosines{ 1, half, 0, -half, -1, -half, 0, half };
    return { cosines.at(eighths % 8), cosines.at((eighths + 6) % 8) };
}

slot serial_mode::slot_at(std::int64_t symbol, bool opened) const
{
    if (symbol < 0 && opened) {
        const std::int64_t place = symbol + static_cast<std::int64_t>(opening.size());
        return place < 0 ? slot{ slot::role::unknown }
                         : slot{ slot::role::known, opening[place] };
    }
    const auto length = static_cast<std::int64_t>(cycle.size());
    return cycle[symbol - floor_divide(symbol, length) * length];
}

std::int64_t serial_mode::bit_at(std::int64_t symbol, bool opened) const
{
    const std::int64_t cycles =
        floor_divide(symbol, static_cast<std::int64_t>(cycle.size()));
    return symbol < 0 && opened ? 0
                                : (cycles * cycle_words + slot_at(symbol, opened).word) *
                                      static_cast<std::int64_t>(word_bits);
}

std::int64_t serial_mode::place_of(std::int64_t sent_bit) const
{
    const auto length = static_cast<std::int64_t>(places.size());
    const std::int64_t round = floor_divide(sent_bit, length);
    return places[sent_bit - round * length] + round * advance;
}

// A cycle may end with known symbols that belong to no unit.
std::int64_t serial_mode::symbols_in(std::int64_t units) const
{
    const auto length = static_cast<std::int64_t>(cycle.size());
    return units * unit_symbols +
           floor_divide(units - 1, length / unit_symbols) * (length % unit_symbols);
}

std::int64_t serial_mode::units_in(std::int64_t symbols) const
{
    const auto length = static_cast<std::int64_t>(cycle.size());
    const std::int64_t cycles = floor_divide(symbols, length);
    return cycles * (length / unit_symbols) + (symbols - cycles * length) / unit_symbols;
}

std::int64_t serial_mode::symbols_for(std::int64_t steps) const
{
    return symbols_in(floor_divide(steps + delay_steps - 1, unit_steps) + 1);
}

waveform agreed_symbols(const std::vector<sync_pattern::candidate>& candidates,
                        std::int64_t first,
                        std::size_t count)
{
    waveform known(count);
    for (cfloat& symbol : known) {
        const auto sent_by = [first](const sync_pattern::candidate& each) {
            return each.mode->slot_at(each.symbol + first, each.opened);
        };
        const std::uint8_t turn = sent_by(candidates[0]).turn;
        const bool agreed =
            std::all_of(candidates.begin(), candidates.end(), [&](auto& each) {
                const slot sent = sent_by(each);
                return sent.kind == slot::role::known && sent.turn == turn;
            });
        symbol = agreed ? eighth_turn(turn) : 0.0F;
        ++first;
    }
    return known;
}

const serial_mode& serial_standard::mode(const std::string& wanted) const
{
    for (const serial_mode& each : modes) {
        if (normalized(each.name) == normalized(wanted)) {
            return each;
        }
    }
    refuse(
        name, " has no mode '", wanted, "'; use one of ", join(serial_mode_names(name)));
}

std::vector<std::string> serial_standard_names()
{
    return { "ms110a", "stanag4285", "stanag4539" };
}

const serial_standard& find_standard(const std::string& name)
{
    constexpr std::array describers{ describe_ms110a,
                                     describe_stanag4285,
                                     describe_stanag4539 };
    static std::array<serial_standard, describers.size()> standards;
    static std::array<std::once_flag, describers.size()> described;
    const auto names = serial_standard_names();
    const std::size_t index =
        std::find(names.begin(), names.end(), normalized(name)) - names.begin();
    if (index == names.size()) {
        refuse("unknown waveform '", name, "'; use one of ", join(names));
    }
    std::call_once(described.at(index), [&] {
        standards.at(index).name = names[index];
        describers.at(index)(standards.at(index));
        for (serial_mode& mode : standards.at(index).modes) {
            mode.standard = names[index];
        }
    });
    return standards.at(index);
}

std::vector<std::string> serial_mode_names(const std::string& standard)
{
    std::vector<std::string> names;
    for (const serial_mode& mode : find_standard(standard).modes) {
        names.push_back(mode.name);
    }
    return names;
}

link_profile serial_band()
{
    // The widest pulse that is in use, and 75 Hz with a clock's share of the carrier.
    constexpr double widest_rolloff = 0.35;
    constexpr std::size_t span = 24;
    constexpr double most_offset_hz = 90;
    link_profile band;
    band.pulse = root_raised_cosine(widest_rolloff, span, band.samples_per_symbol);
    band.max_carrier_offset = most_offset_hz / serial_symbol_rate;
    band.symbol_rate = serial_symbol_rate;
    band.audio_carrier = serial_audio_carrier;
    return band;
}

} // namespace gr::sise
