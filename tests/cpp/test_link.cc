// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"
#include "simd/carrier_bank.h"
#include "simd/convolve.h"
#include "white_noise.h"

#include <numeric>

namespace {

using namespace gr::sise;

TEST(LinkKernels, MatchPlainLoops)
{
    std::mt19937 engine(1);
    const waveform a = white_noise(300, 1, engine);
    const waveform b = white_noise(300, 1, engine);
    waveform convolved(171);
    waveform correlated(7);
    simd::convolve(&a[20], b.data(), 13, convolved.size(), convolved.data());
    simd::correlate(a.data(), &b[20], 171, -1, correlated.size(), correlated.data());
    for (std::size_t n = 0; n < convolved.size(); ++n) {
        for (std::size_t k = 0; k < 13; ++k) {
            convolved[n] -= b[k] * a[20 + n - k];
        }
        EXPECT_LT(std::abs(convolved[n]), 1e-4);
        for (std::size_t k = 0; k < correlated.size(); ++k) {
            correlated[k] -= a[n] * std::conj(b[20 + n - k]);
        }
    }
    EXPECT_LT(energy(correlated.data(), correlated.size()), 1e-6);

    waveform spaced = a;
    for (std::size_t n = 1; n < spaced.size(); n += 2) {
        spaced[n] = 0;
    }
    waveform halved(convolved.size());
    simd::convolve(&spaced[20], b.data(), 14, convolved.size(), convolved.data());
    simd::convolve_spaced(&spaced[20], b.data(), 14, halved.size(), halved.data());
    subtract_from(halved, convolved);
    EXPECT_LT(energy(halved.data(), halved.size()), 1e-8);

    waveform turns(999);
    simd::make_phasors(0.3, -0.021, turns.size(), turns.data());
    for (std::size_t n = 0; n < turns.size(); ++n) {
        EXPECT_LT(std::abs(turns[n] -
                           cfloat(std::polar(1.0, 0.3 - 0.021 * static_cast<double>(n)))),
                  1e-6);
    }

    waveform moved = a;
    const auto sum = std::accumulate(a.begin(), a.end(), cfloat());
    EXPECT_LT(std::abs(cfloat(simd::sum_of(a.data(), a.size())) - sum), 1e-4);
    moved[77] = { 1, -9 };
    EXPECT_FLOAT_EQ(simd::take_off(moved.data(), moved.size(), { 2, 1 }), 10);
    EXPECT_EQ(moved.back(), a.back() - cfloat(2, 1));
    EXPECT_EQ(moved[5], a[5] - cfloat(2, 1));
}

//! A window's energy for one carrier, straight from its definition.
double window_energy(const waveform& shape,
                     const waveform& seen,
                     const waveform& sums,
                     cfloat mean,
                     std::size_t shift,
                     std::size_t first,
                     std::size_t count)
{
    const std::size_t size = shape.size();
    double total = 0;
    for (std::size_t lag = first; lag < first + count; ++lag) {
        std::complex<double> sum = 0;
        for (std::size_t k = 0; k < size; ++k) {
            const cfloat bin = seen[k] * std::conj(shape[(k - shift) % size]) -
                               (k < size / 2 ? sums[k] * std::conj(mean) : 0.0F);
            sum += std::complex<double>(bin) *
                   std::polar(1.0,
                              4 * M_PI * static_cast<double>(k * lag) /
                                  static_cast<double>(size));
        }
        total += std::norm(sum);
    }
    return total;
}

TEST(LinkKernels, TheCarrierBankMatchesPlainSums)
{
    std::mt19937 engine(2);
    for (const auto& [size, group] :
         { std::pair<std::size_t, std::size_t>{ 256, 1 }, { 512, 4 } }) {
        const waveform shape = white_noise(size, 1, engine);
        const waveform seen = white_noise(size, 1, engine);
        const waveform sums = white_noise(size / 2, 1, engine);
        const waveform means = white_noise(19, 1, engine);
        const std::vector<float> scales(40, 0.5F);
        const simd::carrier_job::sensor twice{ seen.data(), sums.data(), scales.data() };
        std::vector<float> best(scales.size());
        std::vector<std::uint32_t> numbers(best.size());
        simd::aligned_floats work;
        simd::search_carriers({ shape, 3, means },
                              { { twice, twice }, group, 2, best.size() },
                              100,
                              best.data(),
                              numbers.data(),
                              work);
        for (std::size_t i = 0; i < best.size(); i += 3) {
            std::pair<double, std::size_t> plain;
            for (std::size_t c = 0; c < means.size(); ++c) {
                plain = std::max(
                    plain,
                    { window_energy(
                          shape, seen, sums, means[c], 3 * (c - 9), i * group, 2 * group),
                      100 + c });
            }
            EXPECT_NEAR(best[i] / plain.first, 1, 1e-4);
            EXPECT_EQ(numbers[i], plain.second);
        }
    }
}

} // namespace
