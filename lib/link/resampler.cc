// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/resampler.h"

#include "simd/sequences.h"

#include <cmath>
#include <numeric>

namespace gr::sise {
namespace {

//! In cycles a symbol. With the window below, the stopband is 55 dB down.
constexpr double transition = 0.25;
constexpr double reach_in_symbols = 7;
constexpr double kaiser_beta = 5;

} // namespace

simd::polyphase_bank low_pass_bank(double cutoff, std::size_t reach)
{
    constexpr std::size_t phases = 256;
    simd::polyphase_bank bank{ phases, reach, {} };
    const auto half = static_cast<double>(reach);
    const double peak = std::cyl_bessel_i(0.0, kaiser_beta);

    for (std::size_t phase = 0; phase <= phases; ++phase) {
        for (std::size_t k = 0; k < 2 * reach; ++k) {
            const double t =
                static_cast<double>(k) + 1 - half - static_cast<double>(phase) / phases;
            const double window =
                std::cyl_bessel_i(
                    0.0,
                    kaiser_beta * std::sqrt(std::max(0.0, 1 - t * t / (half * half)))) /
                peak;
            bank.taps.insert(
                bank.taps.end(),
                2,
                static_cast<float>(
                    window * (t == 0 ? 2 * cutoff
                                     : std::sin(2 * M_PI * cutoff * t) / (M_PI * t))));
        }
    }
    return bank;
}

resampler::resampler(simd::polyphase_bank filter, double step, double start)
    : d_step(step),
      d_filter(std::move(filter)),
      d_input(d_filter.reach),
      d_position(static_cast<double>(d_filter.reach) + start)
{
}

resampler resampler::front_filter(double samples_per_symbol, double passband)
{
    const std::size_t reach =
        8 *
        static_cast<std::size_t>(std::ceil(reach_in_symbols * samples_per_symbol / 8));
    return { low_pass_bank(std::min(1.0, passband + transition / 2) / samples_per_symbol,
                           reach),
             samples_per_symbol / 2 };
}

double resampler::noise_share() const
{
    const float* taps = d_filter.taps.data();
    return d_step * std::inner_product(taps, taps + 4 * d_filter.reach, taps, 0.0) / 2;
}

void resampler::push(const cfloat* samples, std::size_t count, waveform& out)
{
    const std::size_t held = d_input.size();
    d_input.resize(held + count);
    const auto* from = reinterpret_cast<const float*>(samples);
    auto* to = reinterpret_cast<float*>(d_input.data() + held);
    if (simd::all_finite(from, 2 * count)) {
        simd::scale(from, 1.0F, 1e30F, 2 * count, to);
    } else {
        std::transform(from, from + 2 * count, to, [](float x) {
            return std::abs(x) < 1e30F ? x : 0.0F;
        });
    }
    const auto end = static_cast<double>(d_input.size() - d_filter.reach);
    const auto ready = static_cast<std::size_t>(
        std::max(0.0, std::ceil((end - 1e-6 - d_position) / d_step)));
    out.resize(out.size() + ready);
    simd::interpolate(d_filter,
                      d_input.data(),
                      d_position,
                      d_step,
                      ready,
                      out.data() + out.size() - ready);
    d_position += d_step * static_cast<double>(ready);
    const auto used = static_cast<std::ptrdiff_t>(std::min(d_position, end)) -
                      static_cast<std::ptrdiff_t>(d_filter.reach);
    if (used > 0) {
        d_input.erase(d_input.begin(), d_input.begin() + used);
        d_position -= static_cast<double>(used);
    }
}

} // namespace gr::sise
