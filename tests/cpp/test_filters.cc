// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/filter_length.h"
#include "helpers.h"
#include "model/propagation.h"

#include <numeric>
#include <random>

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
                EXPECT_TRUE(agree(equalize("paper-" + mode + "-dfe/7", input),
                                  reference::dfe(input, mode, 6, true),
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
                              reference::kalman_dfe(input, mode, 6, 8),
                              0.01,
                              12))
                << mode << ' ' << name;
        }
    }
}

TEST(SoftDfe, EachUnrolledLengthMatchesThePlainReference)
{
    for (unsigned memory = 1; memory <= simd::joint_symbols + 1; ++memory) {
        const auto path = random_channel(1, memory + 1, true, 0.1, memory);
        const auto input = random_frame(path, "qpsk", true, 200, 1, memory);
        EXPECT_TRUE(agree(equalize("qti-dfe/12", input),
                          reference::kalman_dfe(input, "qti", 11, 8),
                          0.01,
                          12))
            << memory;
    }
}

TEST(SoftDfe, LargerAlphabetsMatchOnLongChannelsAndFrames)
{
    const auto long_channel =
        random_frame(random_channel(1, 13, true, 0.02, 2), "8psk", true, 400, 1, 2);
    EXPECT_TRUE(agree(equalize("qti-dfe/15", long_channel),
                      reference::kalman_dfe(long_channel, "qti", 14, 8),
                      0.02,
                      12));
    const auto long_frame = random_frame(named("h1", 0.02), "pam4", false, 9001, 1, 3);
    EXPECT_TRUE(agree(equalize("ti-dfe/3", long_frame),
                      reference::kalman_dfe(long_frame, "ti", 2, 8),
                      0.02,
                      12));
}

TEST(FilterLength, LosesLittleAgainstFourTimesAsLong)
{
    std::mt19937 engine(1);
    std::uniform_real_distribution<double> snr_db(5, 25);
    mmse_designer designer;
    std::array<int, 2> misses{};
    for (unsigned seed = 0; seed < 200; ++seed) {
        const bool complex = seed % 2 == 1;
        const auto path = with_snr(
            random_channel(1, 2 + engine() % 39, complex, 1, seed), 1, snr_db(engine));
        const whitened_channel model(
            path, modulation(complex ? "8psk" : "bpsk"), complex);
        for (const bool feedback : { false, true }) {
            const auto usual = choose_window({}, feedback, model.taps, complex, designer);
            const auto longer = choose_window(
                { {}, 4 * usual.length() }, feedback, model.taps, complex, designer);
            // From the filters themselves, not from the estimate that chose the length.
            const auto error = [&](const simd::filter_window& window) {
                mmse_filter made;
                designer.design(model.taps, complex, window, 1, made);
                return std::accumulate(
                    made.leakage.begin(), made.leakage.end(), made.noise);
            };
            misses.at(feedback ? 1 : 0) +=
                10 * std::log10(error(usual) / error(longer)) > 0.2 ? 1 : 0;
        }
    }
    EXPECT_LE(misses[0], 2);
    EXPECT_LE(misses[1], 2);
}

TEST(FilterLength, FollowsTheResponseAndTheSnr)
{
    const auto length = [](const channel& path) {
        mmse_designer designer;
        return choose_window({},
                             false,
                             whitened_channel(path, modulation(), false).taps,
                             false,
                             designer)
            .length();
    };
    const std::vector<float> echo{ 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.9F };
    const std::vector<float> faint{ 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.1F };
    EXPECT_GT(length({ echo, 1e-3 }), 3 * length({ echo, 0.3 }));
    EXPECT_GT(length({ echo, 1e-3 }), 6 * length({ faint, 1e-3 }));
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
