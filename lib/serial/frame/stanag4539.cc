// SPDX-License-Identifier: GPL-3.0-or-later
// The waveform of STANAG 4539 from 3200 bit/s up, which is MIL-STD-188-110B's Appendix C.
#include "serial/frame/standards.h"

#include <array>

namespace gr::sise {
namespace {

//! The place in each list, plus 1, is the code that names it on the air.
constexpr std::array<int, 6> stanag4539_rates{ 3200, 4800, 6400, 8000, 9600, 12800 };
constexpr std::array<const char*, 6> interleaver_names{ "US", "VS", "S", "M", "L", "VL" };
constexpr std::array<int, 6> interleaver_frames{ 1, 3, 9, 18, 36, 72 };
constexpr std::array<std::array<int, 6>, 5> interleaver_steps{ {
    { 97, 229, 805, 1393, 3281, 6985 },
    { 145, 361, 1045, 2089, 5137, 10273 },
    { 189, 481, 1393, 3281, 6985, 11141 },
    { 201, 601, 1741, 3481, 8561, 14441 },
    { 229, 805, 2089, 5137, 10273, 17329 },
} };

constexpr std::size_t data_length = 256;
constexpr std::size_t probe_length = 31;
constexpr std::size_t probed_frame = data_length + probe_length;
constexpr std::size_t tail_length = 103;

//! The standard has each point's mirror images at numbers that differ from it by one bit.
waveform mirrored(std::size_t count,
                  const waveform& quadrant,
                  unsigned real_bit,
                  unsigned imaginary_bit)
{
    waveform points(count);
    auto next = quadrant.begin();
    for (unsigned n = 0; n < count; ++n) {
        if ((n & (real_bit | imaginary_bit)) == 0) {
            const cfloat point = points[n] = *next++;
            points[n | imaginary_bit] = std::conj(point);
            points[n | real_bit] = -std::conj(point);
            points[n | real_bit | imaginary_bit] = -point;
        }
    }
    return points;
}

waveform qam_points(std::size_t bits)
{
    if (bits == 4) {
        constexpr float c = 0.866025F;
        constexpr float s = 0.258819F;
        return { { c, 0.5F },   { 0.5F, c },   { 1, 0 },     { s, s },
                 { -0.5F, c },  { 0, 1 },      { -c, 0.5F }, { -s, s },
                 { 0.5F, -c },  { 0, -1 },     { c, -0.5F }, { s, -s },
                 { -c, -0.5F }, { -0.5F, -c }, { -1, 0 },    { -s, -s } };
    }
    if (bits == 5) {
        constexpr float a = 0.173415F;
        constexpr float b = 0.520246F;
        return mirrored(32,
                        { { 0.866380F, 0.499386F },
                          { 0.984849F, a },
                          { 0.499386F, 0.866380F },
                          { a, 0.984849F },
                          { b, b },
                          { b, a },
                          { a, b },
                          { a, a } },
                        8,
                        16);
    }
    constexpr float a = 0.117686F;
    constexpr float b = 0.353057F;
    constexpr float c = 0.588429F;
    waveform points = mirrored(64,
                               { { 1, 0 },
                                 { 0.822878F, 0.568218F },
                                 { 0.821137F, 0.152996F },
                                 { 0.932897F, 0.360142F },
                                 { 0.568218F, 0.822878F },
                                 { c, c },
                                 { c, a },
                                 { c, b },
                                 { 0.152996F, 0.821137F },
                                 { a, c },
                                 { a, a },
                                 { a, b },
                                 { 0.360142F, 0.932897F },
                                 { b, c },
                                 { b, a },
                                 { b, b } },
                               32,
                               4);
    points[4] = { 0, -1 };
    points[32] = { 0, 1 };
    return points;
}

void append(eighths& to, std::string_view digits, unsigned turn = 0)
{
    for (const std::uint8_t symbol : symbols_of(digits)) {
        to.push_back((symbol + turn) % 8);
    }
}

void append_probe(eighths& to, bool negative)
{
    append(to, "0000024604040642000002460404064", negative ? 4 : 0);
}

//! Three Barker words, each turned by a bit of the rate's code and one of the
//! interleaver's.
eighths stanag4539_preamble(unsigned rate_code, unsigned interleaver_code)
{
    eighths symbols;
    append(symbols,
           "1513613116377354366454022260757407571610522623"
           "6005142223406274337202644176206236743613746572"
           "0111440057747354165664634307134701433351114610"
           "6013141776300727202611127753360533107110304073");
    append_probe(symbols, false);
    symbols.push_back(2);
    for (unsigned bit = 3; bit-- > 0;) {
        const unsigned pair =
            2 * (rate_code >> bit & 1U) + (interleaver_code >> bit & 1U);
        append(symbols, "0404004400000", symbols_of("0264")[pair]);
    }
    symbols.push_back(6);
    append_probe(symbols, true);
    return symbols;
}

//! The signs of each set of 18 probes spell the mode and the set's number.
void add_frames(serial_mode& mode, unsigned rate_code, unsigned interleaver_code)
{
    constexpr unsigned sets = 4;
    constexpr unsigned set_length = 18;
    constexpr unsigned set_start = 0b11111110;
    const bool qam = mode.word_bits > 3;
    const eighths scrambler =
        nine_stage_scrambler(1, qam ? mode.word_bits : 3, data_length);
    const auto add_known = [&mode](const eighths& symbols, std::size_t first) {
        for (std::size_t n = first; n < symbols.size(); ++n) {
            add_slot(mode, { slot::role::known, symbols[n] });
        }
    };
    for (unsigned set = 1; set <= sets; ++set) {
        const unsigned signs =
            set_start << 10U | rate_code << 7U | interleaver_code << 4U | set << 1U;
        for (unsigned frame = set_length; frame-- > 0;) {
            for (const std::uint8_t value : scrambler) {
                slot next{ slot::role::data };
                (qam ? next.flips : next.turn) = value;
                add_slot(mode, next);
            }
            eighths probe;
            append_probe(probe, (signs >> frame & 1U) != 0);
            add_known(probe, 0);
        }
    }
    // With the last probe, this makes the preamble's tail again.
    add_known(mode.opening, mode.opening.size() - tail_length + probe_length);
}

//! Of each three coded pairs, the bits 111001 are kept.
void puncture_and_interleave(serial_mode& mode, std::int64_t bits, std::int64_t step)
{
    constexpr std::array<std::int64_t, 4> kept{ 0, 1, 2, 5 };
    constexpr std::int64_t period = 6;
    mode.code = serial_mode::coding::tail_biting;
    mode.unit_steps = bits * 3 / 4;
    mode.advance = 2 * mode.unit_steps;
    mode.interleaved = true;
    mode.places.resize(bits);
    for (std::int64_t n = 0; n < bits; ++n) {
        // The first pair is the one that comes once the register is full.
        const std::int64_t place =
            n / 4 * period + kept.at(n % 4) + 2 * serial_code_memory;
        mode.places[n * step % bits] = static_cast<std::int32_t>(place % mode.advance);
    }
}

serial_mode stanag4539_mode(unsigned rate, unsigned length)
{
    constexpr double rolloff = 0.35;
    constexpr std::size_t most_bits = 6;
    const std::int64_t frames = interleaver_frames.at(length);
    serial_mode mode;
    mode.bit_rate = stanag4539_rates.at(rate);
    mode.name = std::to_string(mode.bit_rate) + interleaver_names.at(length);
    mode.rolloff = rolloff;
    mode.opening = stanag4539_preamble(rate + 1, length + 1);
    mode.word_bits = std::min<std::size_t>(rate + 2, most_bits);
    mode.points =
        mode.word_bits > 3 ? qam_points(mode.word_bits) : gray_psk(mode.word_bits);
    mode.unit_symbols = frames * static_cast<std::int64_t>(probed_frame);
    mode.unit_steps = frames * static_cast<std::int64_t>(data_length * mode.word_bits);
    add_frames(mode, rate + 1, length + 1);
    if (rate < interleaver_steps.size()) {
        puncture_and_interleave(
            mode, mode.unit_steps, interleaver_steps.at(rate).at(length));
    }
    return mode;
}

} // namespace

void describe_stanag4539(serial_standard& standard)
{
    for (unsigned rate = 0; rate < stanag4539_rates.size(); ++rate) {
        const bool coded = rate < interleaver_steps.size();
        for (unsigned length = 0; length < (coded ? interleaver_names.size() : 1);
             ++length) {
            standard.modes.push_back(stanag4539_mode(rate, length));
        }
    }
    const std::size_t preamble = standard.modes[0].opening.size();
    sync_pattern whole;
    sync_pattern tail;
    whole.opens = true;
    for (const serial_mode& mode : standard.modes) {
        whole.candidates.push_back({ &mode, -static_cast<std::int64_t>(preamble), true });
        for (const bool opened : { false, true }) {
            tail.candidates.push_back({ &mode, -std::int64_t{ tail_length }, opened });
        }
    }
    whole.known = agreed_symbols(whole.candidates, 0, preamble);
    tail.known = agreed_symbols(tail.candidates, 0, tail_length);
    standard.patterns = { whole, tail };
    standard.segment = standard.modes[0].cycle.size() / 9;
    standard.margin = probed_frame + 33;
    standard.window = 28;
    standard.known_period = 16;
}

} // namespace gr::sise
