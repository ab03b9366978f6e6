// SPDX-License-Identifier: GPL-3.0-or-later
// The single-tone waveform of MIL-STD-188-110A.
#include "serial/frame/standards.h"

#include <array>
#include <bitset>

namespace gr::sise {
namespace {

struct ms110a_rate {
    int bit_rate;
    std::size_t word_bits;
    int copies;                           //!< of each coded pair; 0 for no code
    std::size_t data;                     //!< symbols in a frame
    std::size_t probe;                    //!< and those that follow them
    std::array<unsigned, 2> short_digits; //!< D1 and D2
    std::array<unsigned, 2> long_digits;
};

constexpr std::size_t walsh_length = 32;
constexpr std::array<ms110a_rate, 7> ms110a_rates{ {
    { 75, 2, 1, walsh_length, 0, { 7, 5 }, { 5, 5 } },
    { 150, 1, 4, 20, 20, { 7, 4 }, { 5, 4 } },
    { 300, 1, 2, 20, 20, { 6, 7 }, { 4, 7 } },
    { 600, 1, 1, 20, 20, { 6, 6 }, { 4, 6 } },
    { 1200, 2, 1, 20, 20, { 6, 5 }, { 4, 5 } },
    { 2400, 3, 1, 32, 16, { 6, 4 }, { 4, 4 } },
    { 4800, 3, 0, 32, 16, { 7, 6 }, {} },
} };

constexpr std::size_t short_block = 1440;
constexpr std::size_t long_block = 11520;
constexpr std::size_t preamble_segment = 15 * walsh_length;
constexpr std::size_t scrambler_period = 160;

//! Symbol i of the Walsh pattern v, in eighths of a turn.
unsigned walsh(unsigned v, std::size_t i)
{
    return std::bitset<3>(v & i).count() % 2 * 4;
}

eighths data_scrambler()
{
    constexpr unsigned start = 0xBAD;
    constexpr unsigned polynomial = 0x1053;
    constexpr unsigned shifts = 8;
    eighths turns;
    for (unsigned state = start; turns.size() < scrambler_period;) {
        for (unsigned i = 0; i < shifts; ++i) {
            state = 2 * state ^ ((state & 0x800U) != 0 ? polynomial : 0);
        }
        turns.push_back(state % 8);
    }
    return turns;
}

//! The preamble is as long as an interleaver block, and counts its segments down.
eighths ms110a_preamble(std::array<unsigned, 2> digits, std::size_t block)
{
    const eighths scrambler = symbols_of("74305150221157435026216200505266");
    eighths symbols;
    for (auto count = static_cast<unsigned>(block / preamble_segment); count-- > 0;) {
        std::vector<unsigned> words{ 0, 1, 3, 0, 1, 3, 1, 2, 0, digits[0], digits[1] };
        words.insert(words.end(),
                     { 4 + count / 16, 4 + count / 4 % 4, 4 + count % 4, 0 });
        for (const unsigned v : words) {
            for (std::size_t i = 0; i < walsh_length; ++i) {
                symbols.push_back((walsh(v, i) + scrambler[i]) % 8);
            }
        }
    }
    return symbols;
}

void add_probed_frames(serial_mode& mode,
                       const ms110a_rate& rate,
                       std::array<unsigned, 2> digits)
{
    constexpr std::size_t digit_length = 16;
    const eighths scrambler = data_scrambler();
    const std::size_t frame = rate.data + rate.probe;
    const auto block = static_cast<std::size_t>(mode.unit_symbols);
    for (std::size_t n = 0; n < block; ++n) {
        slot next{ slot::role::known, scrambler[n % scrambler_period] };
        const std::size_t frames_left = (block - 1 - n) / frame;
        const std::size_t i = n % frame - rate.data;
        if (n % frame < rate.data) {
            next.kind = slot::role::data;
        } else if (frames_left < 2 && i < digit_length &&
                   walsh(digits.at(1 - frames_left), i) != 0) {
            next.kind = slot::role::optional;
            next.turn += 4;
        }
        add_slot(mode, next);
    }
}

/*
 * The bits a and b choose the pattern 2a + (a xor b). So of every four chips the first is
 * known, and the others send a xor b, a and b. A block's last word has 4 added.
 */
void add_walsh_words(serial_mode& mode)
{
    constexpr std::array<std::uint8_t, 4> parities{ 0b00, 0b11, 0b10, 0b01 };
    const eighths scrambler = data_scrambler();
    const auto block = static_cast<std::size_t>(mode.unit_symbols);
    for (std::size_t n = 0; n < block; ++n) {
        const std::uint8_t chip = parities.at(n % 4);
        const unsigned mark = block - n <= walsh_length ? walsh(4, n) : 0;
        add_slot(mode,
                 { chip != 0 ? slot::role::data : slot::role::known,
                   static_cast<std::uint8_t>(scrambler[n % scrambler_period] + mark),
                   0,
                   chip });
        mode.cycle_words += (n + 1) % walsh_length == 0 ? 1 : 0;
    }
}

//! Written down the columns in steps of rows, and read with a step back in the columns.
std::vector<std::int32_t> block_interleaver(const serial_mode& mode, char length)
{
    const std::int64_t bits =
        mode.cycle_words * static_cast<std::int64_t>(mode.word_bits);
    const std::int64_t rows = !mode.walsh ? 40 : length == 'L' ? 20 : 10;
    const std::int64_t row_step = mode.walsh ? 7 : 9;
    const std::int64_t column_step = mode.walsh ? 7 : 17;
    const std::int64_t columns = bits / rows;
    std::vector<std::int64_t> written_to(rows);
    for (std::int64_t i = 0; i < rows; ++i) {
        written_to[row_step * i % rows] = i;
    }
    std::vector<std::int32_t> places;
    for (std::int64_t n = 0; n < bits; ++n) {
        const std::int64_t column =
            (n / rows + column_step * (bits - n % rows)) % columns;
        places.push_back(
            place_of_copy(length == 'Z' ? n : column * rows + written_to[n % rows],
                          bits / mode.advance));
    }
    return places;
}

//! \param length of the interleaver: S, L or Z
serial_mode ms110a_mode(const ms110a_rate& rate, char length)
{
    constexpr std::size_t flush = 144;
    constexpr double rolloff = 0.25; // the standard leaves it open
    const auto digits = length == 'L' ? rate.long_digits : rate.short_digits;
    const std::size_t block = length == 'L' ? long_block : short_block;
    serial_mode mode;
    mode.name = std::to_string(rate.bit_rate) + length;
    mode.bit_rate = rate.bit_rate;
    mode.rolloff = rolloff;
    mode.flush = flush;
    mode.opening = ms110a_preamble(digits, block);
    mode.word_bits = rate.word_bits;
    mode.unit_symbols = static_cast<std::int64_t>(block);
    mode.unit_steps =
        mode.unit_symbols * rate.bit_rate / static_cast<int>(serial_symbol_rate);
    mode.walsh = rate.probe == 0;
    mode.points = gray_psk(mode.walsh ? 1 : rate.word_bits);
    if (rate.word_bits == 3) {
        const eighths turns = symbols_of("01327645");
        std::transform(turns.begin(), turns.end(), mode.points.begin(), eighth_turn);
    }
    mode.walsh ? add_walsh_words(mode) : add_probed_frames(mode, rate, digits);
    if (rate.copies > 0) {
        mode.code = serial_mode::coding::running;
        mode.advance = 2 * mode.unit_steps;
        mode.interleaved = length != 'Z';
        mode.places = block_interleaver(mode, length);
    }
    return mode;
}

sync_pattern preamble_pattern(const std::vector<serial_mode>& modes)
{
    sync_pattern pattern;
    pattern.opens = pattern.repeats = true;
    for (const serial_mode& mode : modes) {
        for (std::size_t n = mode.opening.size(); n > 0; n -= preamble_segment) {
            pattern.candidates.push_back({ &mode, -static_cast<std::int64_t>(n), true });
        }
    }
    pattern.known = agreed_symbols(pattern.candidates, 0, preamble_segment);
    return pattern;
}

//! Of the modes whose frames are those of `like`, from any place in a block.
sync_pattern
probe_pattern(const std::vector<serial_mode>& modes, const serial_mode& like, int period)
{
    sync_pattern pattern;
    pattern.periodic = true;
    // The scrambler alone, without the marks at a block's end.
    pattern.known = agreed_symbols({ { &like, 0, false } }, 0, period);
    for (const serial_mode& mode : modes) {
        const bool alike = std::equal(like.cycle.begin(),
                                      like.cycle.begin() + period,
                                      mode.cycle.begin(),
                                      [](slot a, slot b) { return a.kind == b.kind; });
        // Without an interleaver, a block's start does not matter to the data, but it
        // does to the marks.
        for (std::int64_t n = 0; n < mode.unit_symbols && alike; n += period) {
            pattern.candidates.push_back({ &mode, n, false });
        }
    }
    return pattern;
}

} // namespace

void describe_ms110a(serial_standard& standard)
{
    for (const ms110a_rate& rate : ms110a_rates) {
        for (const char length : std::string_view(rate.copies > 0 ? "SLZ" : "S")) {
            standard.modes.push_back(ms110a_mode(rate, length));
        }
    }
    standard.patterns = {
        preamble_pattern(standard.modes),
        probe_pattern(standard.modes, standard.mode("2400S"), 3 * scrambler_period),
        probe_pattern(standard.modes, standard.mode("600S"), scrambler_period),
        probe_pattern(standard.modes, standard.mode("75S"), scrambler_period)
    };
    standard.segment = short_block;
    standard.margin = 5 * walsh_length;
    standard.window = 40;
}

} // namespace gr::sise
