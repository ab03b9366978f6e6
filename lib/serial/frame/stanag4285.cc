// SPDX-License-Identifier: GPL-3.0-or-later
// The waveform of STANAG 4285.
#include "serial/frame/standards.h"

#include <array>

namespace gr::sise {
namespace {

struct stanag4285_rate {
    int bit_rate;
    std::size_t word_bits;
    int copies;      //!< of each coded pair; 0 for no code
    int short_delay; //!< the interleaver's increment J, in passes
};

constexpr std::array<stanag4285_rate, 9> stanag4285_rates{ {
    { 75, 1, 8, 1 },
    { 150, 1, 4, 1 },
    { 300, 1, 2, 1 },
    { 600, 1, 1, 1 },
    { 1200, 2, 1, 2 },
    { 2400, 3, 1, 4 },
    { 1200, 1, 0, 0 },
    { 2400, 2, 0, 0 },
    { 3600, 3, 0, 0 },
} };

constexpr int long_over_short = 12;
constexpr std::size_t frame_length = 256;
constexpr std::size_t sync_length = 80;

void add_frame(serial_mode& mode)
{
    constexpr std::size_t data = 32;
    constexpr std::size_t probe = 16;
    constexpr unsigned all_ones = 0x1FF;
    const eighths sync = symbols_of("0404400444440004404440404000040");
    for (std::size_t n = 0; n < sync_length; ++n) {
        add_slot(mode, { slot::role::known, sync[n % sync.size()] });
    }
    std::size_t n = 0;
    for (const std::uint8_t turn :
         nine_stage_scrambler(all_ones, 3, frame_length - sync_length)) {
        const bool is_data = n++ % (data + probe) < data;
        add_slot(mode, { is_data ? slot::role::data : slot::role::known, turn });
    }
}

//! Row r delays its bits by r times `delay` passes. At rate 2/3 each fourth is not sent.
void interleave_by_rows(serial_mode& mode, std::int64_t copies, std::int64_t delay)
{
    constexpr std::int64_t rows = 32;
    constexpr std::int64_t bit_step =
        25; // undoes the step of 9 rows with which they enter
    mode.interleaved = true;
    mode.places.clear();
    for (std::int64_t row = 0; row < rows; ++row) {
        if (mode.word_bits < 3 || row % 4 != 3) {
            mode.places.push_back(
                place_of_copy(bit_step * row % rows - rows * row * delay, copies));
        }
    }
    mode.advance = rows / copies;
    mode.delay_steps = (rows - 1) * delay * mode.advance / 2;
    mode.flush += static_cast<std::size_t>(rows * delay * mode.advance / 2);
}

//! \param length of the interleaver: S, L, or U for no code
serial_mode stanag4285_mode(const stanag4285_rate& rate, char length)
{
    constexpr std::size_t decoder_flush = 102;
    constexpr double rolloff = 0.2;
    serial_mode mode;
    mode.name = std::to_string(rate.bit_rate) + length;
    mode.bit_rate = rate.bit_rate;
    mode.rolloff = rolloff;
    mode.marks_start = true;
    mode.flush = decoder_flush;
    mode.word_bits = rate.word_bits;
    mode.points = gray_psk(rate.word_bits);
    mode.unit_symbols = frame_length;
    mode.unit_steps =
        mode.unit_symbols * rate.bit_rate / static_cast<int>(serial_symbol_rate);
    add_frame(mode);
    if (rate.copies > 0) {
        mode.code = serial_mode::coding::running;
        const int delay = rate.short_delay * (length == 'L' ? long_over_short : 1);
        interleave_by_rows(mode, rate.copies, delay);
    }
    return mode;
}

} // namespace

void describe_stanag4285(serial_standard& standard)
{
    for (const stanag4285_rate& rate : stanag4285_rates) {
        for (const char length : std::string_view(rate.copies > 0 ? "SL" : "U")) {
            standard.modes.push_back(stanag4285_mode(rate, length));
        }
    }
    sync_pattern& frames = standard.patterns.emplace_back();
    frames.periodic = true;
    for (const serial_mode& mode : standard.modes) {
        frames.candidates.push_back({ &mode, 0, false });
    }
    frames.known = agreed_symbols(frames.candidates, 0, frame_length);
    standard.segment = 6 * frame_length;
    standard.margin = 2 * sync_length;
    standard.window = 40;
}

} // namespace gr::sise
