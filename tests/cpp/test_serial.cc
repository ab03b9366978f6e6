// SPDX-License-Identifier: GPL-3.0-or-later
// The stages that follow a stream, and the HF standards on them.
#include "link/acquire/pilot_search.h"
#include "link/track/pilot_correlations.h"
#include "model/random_source.h"
#include "model/watterson.h"
#include "serial/llr_algebra.h"
#include "serial/serial_modulator.h"
#include "serial/serial_receiver.h"
#include "serial/signal_search.h"
#include "serial/sliding_decoder.h"
#include "serial/symbol_mapping.h"

#include <gtest/gtest.h>

namespace gr::sise {
namespace {

std::vector<std::uint8_t> some_bytes(std::size_t count)
{
    const auto bits = seeded_bits(count, 8 * count);
    std::vector<std::uint8_t> bytes(count);
    for (std::size_t i = 0; i < bits.size(); ++i) {
        bytes[i / 8] |= bits[i] << i % 8;
    }
    return bytes;
}

//! At two samples a symbol, with the first symbol's peak at sample 24.
waveform transmission(const char* standard, const char* mode, std::size_t bytes)
{
    serial_modulator modulator(standard, mode, "sync", 1, 2);
    waveform samples;
    modulator.push(some_bytes(bytes).data(), bytes, samples);
    modulator.finish(samples);
    return samples;
}

//! \param esn0_db of the samples' mean power
void add_noise(waveform& samples, double esn0_db, std::uint64_t seed)
{
    random_source random(seed);
    const double power =
        energy(samples.data(), samples.size()) / static_cast<double>(samples.size());
    const auto deviation =
        static_cast<float>(std::sqrt(power / std::pow(10, esn0_db / 10)));
    for (cfloat& sample : samples) {
        sample += deviation * cfloat(random.gaussian(), random.gaussian());
    }
}

TEST(serial, the_parity_llr_is_that_of_the_four_cases)
{
    for (const float a : { -30.0F, -2.0F, 0.0F, 0.7F, 12.0F }) {
        for (const float b : { -9.0F, -0.1F, 3.0F, 45.0F }) {
            const double odd = std::exp(double{ a }) + std::exp(double{ b });
            EXPECT_NEAR(
                parity_llr(a, b), std::log(odd / (1 + std::exp(double{ a } + b))), 1e-3);
        }
    }
}

TEST(serial, the_decoder_predicts_every_sent_bit_from_the_others)
{
    for (const auto& [standard, name] : { std::pair("ms110a", "75S"),
                                          { "ms110a", "150Z" },
                                          { "ms110a", "2400S" },
                                          { "stanag4285", "75S" },
                                          { "stanag4285", "2400S" },
                                          { "stanag4539", "4800US" },
                                          { "stanag4539", "8000VS" } }) {
        const serial_mode& mode = find_standard(standard).mode(name);
        const auto bits = seeded_bits(1, 3 * mode.unit_steps + 100);
        serial_sender sender(mode);
        waveform sent;
        sender.push(bits, sent);
        sender.finish(sent);
        ASSERT_EQ(sent.size(), serial_sender::symbols_for(mode, bits.size())) << name;
        sent.erase(sent.begin(), sent.begin() + static_cast<long>(mode.opening.size()));

        const std::vector<float> variances(sent.size(), 0.01F);
        symbol_mapping mapping(mode, true, 0, { sent, variances }, { 0, sent.size() });
        const auto llrs = mapping.demap({ sent, variances });
        sliding_decoder decoder(mode, true, 0);
        decoder.set(0, llrs.data(), llrs.size());
        decoder.decode(0,
                       mode.units_in(static_cast<long>(sent.size())) * mode.unit_steps);
        const std::int64_t first = mode.marks_start ? marker_bits : 0;
        const auto message =
            decoder.message(first, first + static_cast<long>(bits.size()));
        for (std::size_t i = 0; i < bits.size(); ++i) {
            ASSERT_GT(message[i] * (bits[i] != 0 ? 1.0F : -1.0F), 10) << name << " " << i;
        }
        const auto priors = decoder.priors(0, llrs.size());
        for (std::size_t i = 0; i < llrs.size(); ++i) {
            const std::int64_t step =
                floor_divide(mode.place_of(static_cast<long>(i)), 2);
            if (step >= 0 && step < static_cast<long>(bits.size())) {
                ASSERT_GT(priors[i] * llrs[i], 10) << name << " " << i;
            }
        }
    }
}

TEST(serial, the_search_finds_the_place_the_carrier_and_the_sideband)
{
    const serial_standard& standard = find_standard("stanag4285");
    const burst_geometry band = segment_geometry(standard, nullptr);
    pilot_search search(band);
    search.add(standard.patterns[0].known, true);
    for (const int turns : { -60, 7, 45 }) {
        const double frequency = 2 * M_PI * turns / pilot_search::block_size;
        waveform samples = transmission("stanag4285", "600S", 100);
        rotate(samples.data(), 0, frequency, samples.size(), samples.data());
        add_noise(samples, -6, 100 + turns);
        samples.resize(pilot_search::block_size);
        if (turns < 0) {
            conjugate(samples);
        }
        search.load({ samples });
        const auto found = search.scan(0).value_or(pilot_search::sighting{});
        EXPECT_EQ(found.offset % 512, 24U);
        EXPECT_NEAR(found.frequency, frequency, 0.01);
        EXPECT_EQ(found.inverted, turns < 0);
    }
}

TEST(serial, pilots_show_the_signals_end_and_follow_a_carrier_between_sparse_probes)
{
    constexpr std::size_t symbols = 5000;
    constexpr std::size_t live = 4000;
    constexpr double drift = 1e-6; // which turns far more than once between probes
    waveform samples = transmission("stanag4539", "3200US", 1000);
    samples.resize(2 * live);
    samples.resize(2 * symbols + 200);
    for (std::size_t i = 0; i < samples.size(); ++i) {
        samples[i] *= std::polar(1.0, drift * static_cast<double>(i * i) / 2);
    }
    add_noise(samples, 10, 1);
    const serial_mode& mode = find_standard("stanag4539").mode("3200US");
    const pilot_correlations pilots(
        { samples }, 14, 0, agreed_symbols({ { &mode, -287, true } }, 0, symbols), 24);
    EXPECT_FALSE(pilots.is_dense());
    EXPECT_EQ(std::max_element(pilots.profile().begin(), pilots.profile().end()) -
                  pilots.profile().begin(),
              10);
    EXPECT_NEAR(static_cast<double>(pilots.live_symbols().second), live, 287);
    const auto track = pilots.follow_frequency(0, 0);
    for (const double time : { 1000, 4000, 7000 }) {
        EXPECT_NEAR(track.frequency_at(time), drift * time, 4e-4);
    }
}

//! The bytes, and the figures of each report.
auto receive_in_pieces(const waveform& samples, std::size_t piece)
{
    serial_receiver receiver({}, 2, 1);
    for (std::size_t done = 0; done < samples.size(); done += piece) {
        receiver.push({ &samples[done] }, std::min(piece, samples.size() - done));
    }
    receiver.finish();
    std::pair<std::vector<std::uint8_t>, std::vector<double>> heard;
    for (const serial_report& report : receiver.reports) {
        heard.first.insert(heard.first.end(), report.bytes.begin(), report.bytes.end());
        heard.second.push_back(std::round(report.snr_db));
    }
    return heard;
}

TEST(serial, transmissions_arrive_however_the_stream_is_cut)
{
    waveform samples(777);
    std::vector<std::uint8_t> sent;
    for (const auto& [standard, mode, bytes] : { std::tuple("ms110a", "75S", 3),
                                                 { "stanag4285", "1200S", 100 },
                                                 { "stanag4539", "6400VS", 900 } }) {
        const waveform one = transmission(standard, mode, bytes);
        samples.insert(samples.end(), one.begin(), one.end());
        const auto message = some_bytes(bytes);
        sent.insert(sent.end(), message.begin(), message.end());
    }
    watterson(watterson::conditions::parse("poor"), 4800, 1)
        .apply(samples.data(), samples.size(), samples.data());
    add_noise(samples, 28, 1);
    const auto whole = receive_in_pieces(samples, samples.size());
    EXPECT_EQ(whole.first, sent);
    EXPECT_EQ(receive_in_pieces(samples, 333), whole);

    // Pieces of each, in any order, must at least end.
    for (std::size_t cut = 1500; cut < 9000; cut += 3100) {
        std::rotate(samples.begin(),
                    samples.begin() + static_cast<long>(cut),
                    samples.begin() + static_cast<long>(3 * cut));
    }
    EXPECT_NE(receive_in_pieces(samples, 5000).first, sent);
}

} // namespace
} // namespace gr::sise
