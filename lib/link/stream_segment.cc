// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/stream_segment.h"

#include <numeric>

namespace gr::sise {
namespace {

//! Complex and of unit variance, so that the equalizer leaves the symbols' scale alone.
const modulation& unit_circle()
{
    static const modulation points("8psk");
    return points;
}

std::vector<std::uint32_t> every_place(std::size_t count)
{
    std::vector<std::uint32_t> places(count);
    std::iota(places.begin(), places.end(), 0);
    return places;
}

//! With enough beyond the live symbols for their echoes, and for the estimators.
burst_geometry heard_part(burst_geometry geometry,
                          std::pair<std::size_t, std::size_t> live)
{
    const std::size_t spare = 2 * geometry.window;
    geometry.unheard = { live.first - std::min(live.first, spare),
                         geometry.symbols -
                             std::min(geometry.symbols, live.second + spare) };
    return geometry;
}

void add_sums(std::vector<double>& sums, const std::vector<double>& more)
{
    sums.resize(std::max(sums.size(), more.size()));
    std::transform(more.begin(), more.end(), sums.begin(), sums.begin(), std::plus<>());
}

} // namespace

void air_sums::add(const air_sums& other)
{
    symbols += other.symbols;
    add_sums(signal, other.signal);
    add_sums(noise, other.noise);
    add_sums(profile, other.profile);
    change += other.change;
    carrier_offset += other.carrier_offset;
    clock_offset += other.clock_offset;
}

double air_sums::snr() const
{
    return std::inner_product(signal.begin(),
                              signal.end(),
                              noise.begin(),
                              0.0,
                              std::plus<>(),
                              [](auto a, auto b) { return b > 0 ? a / b : 0; });
}

double air_sums::delay_variance() const
{
    std::array<double, 3> moments{ 1e-300 };
    for (std::size_t k = 0; k < profile.size(); ++k) {
        const auto delay = static_cast<double>(k);
        moments = { moments[0] + profile[k],
                    moments[1] + profile[k] * delay,
                    moments[2] + profile[k] * delay * delay };
    }
    return moments[2] / moments[0] - std::pow(moments[1] / moments[0], 2);
}

double air_sums::doppler() const
{
    return std::sqrt(change / std::reduce(profile.begin(), profile.end(), 1e-300));
}

stream_segment::stream_segment(const burst_geometry& geometry,
                               const cfloat* samples,
                               const burst_estimator::prediction& expected,
                               const waveform& known,
                               std::pair<std::size_t, std::size_t> live)
    : d_geometry(heard_part(geometry, live)),
      d_live(live),
      d_estimator(d_geometry, unit_circle(), true, nullptr),
      d_frame(d_geometry, unit_circle(), every_place(known.size()))
{
    for (std::size_t n = 0; n < known.size(); ++n) {
        const bool counts = known[n] != 0.0F && n >= live.first && n < live.second;
        d_known.mean.push_back(counts ? known[n] : 0.0F);
        d_known.variance.push_back(counts ? 0
                                          : static_cast<float>(d_geometry.symbol_power));
    }
    d_estimator.follow(samples, expected, d_known);
}

void stream_segment::improve(const symbol_belief& symbols)
{
    d_estimator.improve(symbols, d_estimator.improvements() == 0);
}

const symbol_estimates& stream_segment::equalize(scrambled_symbols& prior,
                                                 int self_iterations)
{
    constexpr float endless = 1e9F;
    d_frame.load(d_estimator.estimate(), limits::taps);
    d_frame.estimate_symbols(prior, self_iterations, d_estimates);
    for (std::size_t n = 0; n < d_estimates.value.size(); ++n) {
        if (n < d_live.first || n >= d_live.second ||
            !(d_estimates.variance[n] + std::norm(d_estimates.value[n]) < endless)) {
            d_estimates.value[n] = 0;
            d_estimates.variance[n] = endless;
        }
    }
    return d_estimates;
}

air_sums stream_segment::measure(std::size_t begin, std::size_t end) const
{
    air_sums sums;
    sums.profile.resize(d_geometry.window_samples());
    for (std::size_t p = 0; p < d_estimator.tracks().size(); ++p) {
        const channel_track& track = d_estimator.tracks()[p];
        const double level = std::pow(d_estimator.timing().level(p), 2);
        const auto step = static_cast<double>(track.spacing) / 2;
        const std::size_t first = track.nearest_knot(2 * std::max(begin, d_live.first));
        const std::size_t last = track.nearest_knot(2 * std::min(end, d_live.second));
        sums.symbols = step * static_cast<double>(last - std::min(first, last));
        sums.noise.push_back(sums.symbols * level * track.noise_var);
        double& signal = sums.signal.emplace_back();
        for (std::size_t b = first; b < last; ++b) {
            for (std::size_t k = track.begin; k < track.end; ++k) {
                const double power = step * std::norm(track.taps[b][k]);
                signal += level * power;
                const std::size_t delay = k + d_window_shift;
                sums.profile[delay < sums.profile.size() ? delay : k] +=
                    power / track.noise_var;
                sums.change += std::norm(track.taps[b + 1][k] - track.taps[b][k]) /
                               (4 * step * track.noise_var);
            }
        }
    }
    sums.carrier_offset = sums.symbols * d_estimator.timing().carrier_offset();
    sums.clock_offset = sums.symbols * d_estimator.timing().clock_offset();
    return sums;
}

} // namespace gr::sise
