// SPDX-License-Identifier: GPL-3.0-or-later
#include "tune/resampler.h"

#include "simd/sequences.h"

#include <boost/math/special_functions/bessel.hpp>

#include <cmath>
#include <numeric>

namespace gr::sise {
namespace {

//! Of the front filter, in cycles a symbol. Its stopband is 55 dB down.
constexpr double front_transition = 0.25;
constexpr double reach_in_symbols = 7;

//! The standard library's Bessel function takes fifty times as long.
using in_doubles =
    boost::math::policies::policy<boost::math::policies::promote_double<false>>;

} // namespace

low_pass low_pass::design(double cutoff, double transition, double attenuation_db)
{
    const double length = (attenuation_db - 7.95) / (2.285 * 2 * M_PI * transition);
    return { cutoff,
             4 * static_cast<std::size_t>(std::ceil(length / 8)),
             0.1102 * (attenuation_db - 8.7) };
}

simd::polyphase_bank low_pass_bank(const low_pass& filter, std::size_t phases)
{
    const auto& [cutoff, reach, kaiser_beta] = filter;
    simd::polyphase_bank bank{ phases, reach, {} };
    const auto half = static_cast<double>(reach);
    const double peak = boost::math::cyl_bessel_i(0, kaiser_beta, in_doubles());

    for (std::size_t phase = 0; phase <= phases; ++phase) {
        for (std::size_t k = 0; k < 2 * reach; ++k) {
            const double t = static_cast<double>(k) + 1 - half -
                             static_cast<double>(phase) / static_cast<double>(phases);
            const double window =
                boost::math::cyl_bessel_i(
                    0,
                    kaiser_beta * std::sqrt(std::max(0.0, 1 - t * t / (half * half))),
                    in_doubles()) /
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
    : d_step(step), d_filter(std::move(filter))
{
    restart(start);
}

void resampler::restart(double start)
{
    d_input.assign(d_filter.reach, 0.0F);
    d_position = static_cast<double>(d_filter.reach) + start;
}

resampler resampler::front_filter(double samples_per_symbol, double passband)
{
    const std::size_t reach =
        8 *
        static_cast<std::size_t>(std::ceil(reach_in_symbols * samples_per_symbol / 8));
    const double cutoff = std::min(1.0, passband + front_transition / 2);
    return { low_pass_bank({ cutoff / samples_per_symbol, reach }),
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

void resampler::finish(waveform& out)
{
    const waveform silence(d_filter.reach);
    push(silence.data(), silence.size(), out);
}

} // namespace gr::sise
