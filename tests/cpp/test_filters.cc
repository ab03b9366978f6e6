// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"

namespace {

using namespace gr::sise;
using reference::random_channel;
using reference::random_frame;

const std::array<std::string, 3> modes{ "ti", "qti", "tv" };

TEST(LinearEqualizer, MatchesThePlainReference)
{
    unsigned seed = 0;
    for (const auto& name : modulation::names()) {
        for (const std::size_t subchannels : { 1, 2 }) {
            for (const bool complex_taps : { false, true }) {
                // On real taps a square constellation is two problems; see the Rails
                // tests.
                const bool real = modulation(name).is_real();
                if (!complex_taps && !real && name != "8psk") {
                    continue;
                }
                ++seed;
                const auto path =
                    random_channel(subchannels, 2 + seed % 4, complex_taps, 0.1, seed);
                const auto input =
                    random_frame(path, name, complex_taps || !real, 37, 2, seed);
                for (const auto& mode : modes) {
                    EXPECT_TRUE(agree(equalize(mode + "-le/11", input),
                                      reference::linear(input, mode, 5, 5)))
                        << mode << ' ' << name << ' ' << seed;
                }
            }
        }
    }
}

TEST(LinearEqualizer, DesignsLongFiltersAtHighSnr)
{
    const auto input =
        random_frame(random_channel(1, 24, true, 1e-4, 1), "16qam", true, 12, 1, 1);
    EXPECT_TRUE(
        agree(equalize("qti-le/61", input), reference::linear(input, "qti", 30, 30)));
}

TEST(SoftDfe, MatchesThePlainReference)
{
    // Lengths from below one row of lanes to many, so that segments have to meet.
    unsigned seed = 0;
    for (const std::size_t symbols : { 1, 2, 15, 16, 17, 65, 330 }) {
        for (const bool complex : { false, true }) {
            ++seed;
            const auto path =
                random_channel(1 + seed % 2, 2 + seed % 5, complex, 0.2, seed);
            const auto input =
                random_frame(path, "bpsk", complex, symbols, seed % 3, seed);
            for (const auto& mode : modes) {
                EXPECT_TRUE(agree(equalize(mode + "-dfe/7", input),
                                  reference::dfe(input, mode, 6),
                                  0.01))
                    << mode << ' ' << seed;
            }
        }
    }
}

TEST(SoftDfe, SegmentsGiveTheSerialResultOnASevereChannel)
{
    const auto input = random_frame(named("h2", 0.1), "bpsk", false, 1500, 1, 3);
    EXPECT_TRUE(
        agree(equalize("qti-dfe/9", input), reference::dfe(input, "qti", 8), 0.02));
}

TEST(SoftDfe, PiecesOfALongFrameGiveTheSerialResult)
{
    const auto input = random_frame(named("h1", 0.2), "bpsk", false, 13001, 1, 3);
    EXPECT_TRUE(agree(equalize("ti-dfe/3", input), reference::dfe(input, "ti", 2), 0.02));
}

TEST(SoftDfe, LargerAlphabetsMatchThePlainReference)
{
    unsigned seed = 0;
    for (const std::string name : { "pam4", "qpsk", "8psk", "16qam" }) {
        ++seed;
        const auto input =
            random_frame(random_channel(1, 4, true, 0.1, seed), name, true, 150, 1, seed);
        for (const auto& mode : modes) {
            EXPECT_TRUE(agree(equalize(mode + "-dfe/7", input),
                              reference::general_dfe(input, mode, 6),
                              0.01,
                              12))
                << mode << ' ' << name;
        }
    }
}

TEST(BiDfe, MatchesThePlainReference)
{
    for (const bool complex : { false, true }) {
        const auto input = random_frame(
            random_channel(2, 5, complex, 0.4, 7), "bpsk", complex, 120, 1, 7);
        for (const auto& mode : modes) {
            EXPECT_TRUE(agree(equalize(mode + "-bidfe/7", input),
                              reference::bidfe(input, mode, 6),
                              0.01))
                << mode;
        }
    }
}

TEST(SpectralFilter, IsTheLinearEqualizerOfUnlimitedLength)
{
    // 20000 symbols go in overlapping blocks. The frame's ends differ by design.
    for (const std::size_t symbols : { 600, 20000 }) {
        for (const std::string name : { "bpsk", "8psk" }) {
            const auto input = random_frame(
                random_channel(2, 4, true, 0.3, 5), name, true, symbols, 2, 5);
            const auto middle = [](const std::vector<float>& llr) {
                return std::vector<float>(llr.begin() + 150, llr.end() - 150);
            };
            EXPECT_TRUE(agree(middle(equalize("cs-map/1", input)),
                              middle(equalize("qti-le/81", input)),
                              0.01))
                << name << symbols;
        }
    }
}

} // namespace
