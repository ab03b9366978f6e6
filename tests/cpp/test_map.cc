// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"

namespace {

using namespace gr::sise;
using reference::random_channel;
using reference::random_frame;

TEST(Map, MatchesBruteForceForEveryAlphabet)
{
    unsigned seed = 0;
    for (const auto& name : modulation::names()) {
        const modulation points(name);
        for (const bool complex_taps : { false, true }) {
            for (const std::size_t subchannels : { 1, 2 }) {
                const std::size_t length =
                    points.bits_per_symbol() > 3 ? 2 : 2 + ++seed % 2;
                const auto path =
                    random_channel(subchannels, length, complex_taps, 0.15, seed);
                const auto input = random_frame(path,
                                                name,
                                                complex_taps || !points.is_real(),
                                                12 / points.bits_per_symbol(),
                                                1,
                                                seed);
                EXPECT_TRUE(
                    agree(equalize("map", input), reference::brute_force_map(input)))
                    << name << ' ' << seed;
            }
        }
    }
}

TEST(Map, MatchesBruteForceWhenTheFrameIsShorterThanTheChannel)
{
    for (const std::size_t symbols : { 1, 2, 5 }) {
        const auto input = random_frame(named("h2", 0.2), "bpsk", false, symbols, 1, 4);
        EXPECT_TRUE(
            agree(equalize("map", input), reference::brute_force_map(input), 3e-3, 35));
    }
}

TEST(Map, StaysExactWhenSamplesAndPriorsConflict)
{
    auto input = random_frame(named("h1", 0.003), "bpsk", false, 12, 0, 2);
    for (std::size_t i = 0; i < input.bits.size(); ++i) {
        input.prior[i] = input.bits[i] != 0 ? -50 : 50;
    }
    input.samples[5] += 1.5F;
    EXPECT_TRUE(
        agree(equalize("map", input), reference::brute_force_map(input), 3e-3, 45));
}

TEST(Map, SegmentsGiveTheSerialResult)
{
    const auto input = random_frame(named("h2", 0.15), "bpsk", false, 1500, 0.5, 9);
    EXPECT_TRUE(agree(equalize("map", input), reference::serial_map(input)));
}

TEST(Map, PiecesOfALongFrameGiveTheSerialResult)
{
    const auto input = random_frame(named("h1", 0.1), "bpsk", false, 40000, 0, 9);
    EXPECT_TRUE(agree(equalize("map", input), reference::serial_map(input)));
}

TEST(Map, RefusesALargeTrellisWithItsSizeAndAnAlternative)
{
    const observation frame(random_channel(1, 21, false, 0.1, 1), modulation(), false);
    const auto check = [&] { equalizer::make("map")->check(frame); };
    EXPECT_TRUE(refuses(check, "1048576 trellis states"));
    EXPECT_TRUE(refuses(check, "fd-ep"));
}

TEST(ShortenedMap, IsMapWhenItKeepsEveryTap)
{
    for (const std::string name : { "bpsk", "qpsk", "pam4" }) {
        const auto input =
            random_frame(random_channel(1, 3, true, 0.2, 3), name, true, 400, 0.5, 3);
        const auto middle = [](const std::vector<float>& llr) {
            return std::vector<float>(llr.begin() + 80, llr.end() - 80);
        };
        EXPECT_TRUE(agree(middle(equalize("cs-map/3", input)),
                          middle(equalize("map", input)),
                          0.01,
                          15))
            << name;
    }
}

} // namespace
