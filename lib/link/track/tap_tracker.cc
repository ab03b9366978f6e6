// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/track/tap_tracker.h"

#include "model/convolution.h"

#include <numeric>

namespace gr::sise {
namespace {

//! No real front end is cleaner than this, relative to the signal.
constexpr double least_noise = 3e-5;

//! A steady channel's errors last through every iteration, so they do more harm than as
//! much noise. Tuned on h2 and h3 at their thresholds.
constexpr double steady_error_weight = 5;
//! A fading channel's are mostly in the signal's band, which is half of the samples'.
constexpr double fading_error_weight = 2;

//! In nats, against fading: usually, and once phase or timing has been seen to wander.
constexpr double fading_odds = 12;
constexpr double suspected_odds = 3;

//! A Newton step is cut back if the samples move by more than its model says, over this.
constexpr float trusted_step = 0.7F;

//! The symbols' variances are never exact. So the noise is measured where they add less
//! than about this share of it.
constexpr float tolerated_interference = 1.0F / 16;
//! The noise may fall by this factor in one update, and no further.
constexpr double fastest_fall = 4;

//! One period of delays, which holds each path or its ghost: that with the most power
//! away from its ends, where the pulse's tails would be cut.
std::pair<std::size_t, std::size_t> unambiguous_taps(const std::vector<float>& profile,
                                                     std::size_t period)
{
    if (period == 0) {
        return { 0, profile.size() };
    }
    std::pair<double, std::size_t> best;
    for (std::size_t first = 0; first + period <= profile.size(); first += 2) {
        double held = 0;
        for (std::size_t k = 0; k < period; ++k) {
            const double off =
                static_cast<double>(2 * k + 1) / static_cast<double>(period) - 1;
            held += profile[first + k] * (1 - std::pow(off, 4) / 2);
        }
        best = std::max(best, { held, first });
    }
    return { best.second, best.second + period };
}

} // namespace

tap_tracker::tap_tracker(const burst_geometry& burst)
    : d_burst(burst), d_spectrum(burst.window_samples()), d_fading(burst)
{
}

varying_filter tap_tracker::filter_of(const channel_track& track) const
{
    return { d_burst.model_samples(), track.spacing, track.begin, track.end };
}

void tap_tracker::describe(channel_track& track)
{
    track.power = tap_powers(track.taps);
    track.energy = std::accumulate(track.power.begin(), track.power.end(), 0.0);
    d_spectrum.set(track.taps_at(d_burst.symbols));
    track.peakiness = d_spectrum.peakiness();
    if (track.fading()) {
        track.error_var = d_fading.errors();
    } else {
        track.error_var.assign(1, d_support.error);
    }
    for (double& error : track.error_var) {
        error *= (track.fading() ? fading_error_weight : steady_error_weight) *
                 d_burst.symbol_power / 2;
    }
}

void tap_tracker::set_noise(channel_track& track, double noise) const
{
    track.noise_var =
        std::max(noise, least_noise * track.energy * d_burst.symbol_power + 1e-12) /
        d_burst.noise_share;
}

void tap_tracker::start(channel_track& track,
                        const waveform& taps,
                        const std::vector<float>& errors,
                        double noise)
{
    track.taps.assign(1, taps);
    track.freedom = 0;
    d_support = { 0, taps.size(), 0 };
    d_support.shrink(track.taps, errors);
    track.begin = d_support.begin;
    track.end = d_support.end;
    describe(track);
    set_noise(track, noise);
}

void tap_tracker::resume(channel_track& track,
                         const sample_belief& symbols,
                         const waveform& samples,
                         const track_seed& seed)
{
    const auto [begin, end] = burst_span(d_burst, 0, 0);
    const double density = energy(&samples[begin], end - begin) /
                           static_cast<double>(end - begin) /
                           (d_burst.noise_share + seed.snr * d_burst.symbol_power / 2);
    track.energy = seed.snr * density + 1e-20;
    track.taps.assign(1, waveform(seed.profile.size()));
    track.power = seed.profile;
    track.allowed = unambiguous_taps(seed.profile, 2 * d_burst.known_period);
    track.begin = track.power.size();
    for (std::size_t k = 0; k < track.power.size(); ++k) {
        const bool allowed = k >= track.allowed.first && k < track.allowed.second;
        track.power[k] *= allowed ? static_cast<float>(track.energy) : 0;
        if (allowed && seed.profile[k] > 0) {
            track.begin = std::min(track.begin, k - k % 2);
            track.end = k - k % 2 + 2;
        }
    }
    set_noise(track, density * d_burst.noise_share);
    expect(track, symbols);
    weigh(track, { samples, {} }, 1);
    d_fading.resume(
        track, { symbols, samples, d_weights, d_known_power }, seed.doppler_edge);
    describe(track);
}

void tap_tracker::expect(channel_track& track, const sample_belief& symbols)
{
    const varying_filter filter = filter_of(track);
    filter.apply(track.taps, symbols.means(), track.expected);
    tap_table powers(1, waveform(track.power.begin(), track.power.end()));
    filter.apply(powers, symbols.powers(), d_proposed);
    d_known_power.resize(d_proposed.size());
    const auto scale = static_cast<float>(1 / (track.energy + 1e-30));
    std::transform(d_proposed.begin(),
                   d_proposed.end(),
                   d_known_power.begin(),
                   [scale](cfloat both) { return std::max(0.0F, scale * both.imag()); });
    if (track.fading()) {
        powers = track.taps;
        for (std::size_t b = 0; b < powers.size(); ++b) {
            const auto unsure = static_cast<float>(d_fading.errors()[b]) * scale;
            for (std::size_t k = track.begin; k < track.end; ++k) {
                powers[b][k] = std::norm(powers[b][k]) + unsure * track.power[k];
            }
        }
        filter.apply(powers, symbols.powers(), d_proposed);
    }
    track.interference.resize(d_proposed.size());
    std::transform(d_proposed.begin(),
                   d_proposed.end(),
                   track.interference.begin(),
                   [](cfloat both) { return std::max(0.0F, both.real()); });
}

void tap_tracker::weigh(const channel_track& track, heard seen, double peakiness)
{
    const auto noise = static_cast<float>(track.noise_var);
    const auto gain = static_cast<float>(peakiness);
    const auto [begin, end] = burst_span(d_burst, track.begin, track.end);
    d_weights.assign(d_burst.model_samples(), 0.0F);
    for (std::size_t i = begin; i < end; ++i) {
        d_weights[i] = 1 / (noise + gain * track.interference[i]);
    }
    for (std::size_t i = 0; i < seen.weights.size(); ++i) {
        d_weights[i] *= seen.weights[i];
    }
}

bool tap_tracker::fades(const channel_track& track,
                        const sample_belief& symbols,
                        heard seen,
                        bool suspected)
{
    if (track.fading()) {
        return true;
    }
    weigh(track, seen, 1);
    return d_fading.shows_fading(track,
                                 { symbols, seen.samples, d_weights, d_known_power },
                                 suspected ? suspected_odds : fading_odds);
}

//! One Newton step, frequency by frequency, and then Wiener gains.
void tap_tracker::correct_steady(channel_track& track,
                                 const sample_belief& symbols,
                                 const waveform& samples,
                                 bool search)
{
    d_residual = samples;
    subtract_from(d_residual, track.expected);
    const std::size_t window = d_burst.window_samples();
    const std::size_t lowest =
        search ? 0 : track.begin - std::min(track.begin, spare_delays);
    const std::size_t highest =
        search ? window : std::min(window, track.end + spare_delays);
    const auto span = burst_span(d_burst, track.begin, track.end);
    const auto gather = [&](std::size_t first, std::size_t last) {
        tap_spectrum::evidence found{
            waveform(window), energy(symbols.means() + first - span.first, last - first)
        };
        fast_correlate(&d_residual[first],
                       symbols.means() + first - lowest,
                       last - first,
                       highest - lowest,
                       &found.correlation[lowest]);
        return found;
    };
    const std::size_t split = span.first + 2 * d_burst.training();
    tap_table target = track.taps;
    const double variance =
        d_spectrum.correct(gather(span.first, split),
                           gather(split, std::max(split, span.second)),
                           symbols.mean_variance() / track.noise_var,
                           target[0]);
    d_support.shrink(target,
                     std::vector<float>(window,
                                        static_cast<float>(variance * track.noise_var *
                                                           d_burst.noise_share)));
    d_spectrum.shrink(d_support, target[0]);
    track.begin = d_support.begin;
    track.end = d_support.end;
    move_toward(track, symbols, std::move(target[0]));
}

//! Symbols that are not white make the step too long. The samples show by how much.
void tap_tracker::move_toward(channel_track& track,
                              const sample_belief& symbols,
                              waveform target)
{
    waveform before = std::exchange(track.taps[0], std::move(target));
    waveform& taps = track.taps[0];
    filter_of(track).apply(track.taps, symbols.means(), d_proposed);
    float information = 0;
    float actual = 1e-30F;
    for (std::size_t i = 0; i < d_weights.size(); ++i) {
        information += d_weights[i] * d_known_power[i];
        actual += d_weights[i] * std::norm(d_proposed[i] - track.expected[i]);
    }
    subtract_from(before, taps);
    const auto intended =
        static_cast<float>(information * energy(before.data(), before.size()));
    if (const float share = intended / actual; share < trusted_step) {
        for (std::size_t k = track.begin; k < track.end; ++k) {
            taps[k] += (1 - share) * before[k];
        }
        filter_of(track).apply(track.taps, symbols.means(), d_proposed);
    }
    std::swap(track.expected, d_proposed);
}

void tap_tracker::update(channel_track& track,
                         const sample_belief& symbols,
                         heard seen,
                         bool fading,
                         bool search)
{
    weigh(track, seen, fading ? 1 : track.peakiness);
    if (fading) {
        channel_track moved = track;
        d_fading.update(moved,
                        { symbols, seen.samples, d_weights, d_known_power },
                        search || !track.fading());
        // The true solution cannot do worse than no taps. On garbage, rounding can.
        double gained = 0;
        for (std::size_t i = 0; i < d_weights.size(); ++i) {
            gained += d_weights[i] * (std::norm(seen.samples[i]) -
                                      std::norm(seen.samples[i] - moved.expected[i]));
        }
        if (!(gained >= 0)) {
            return;
        }
        track = std::move(moved);
    } else {
        correct_steady(track, symbols, seen.samples, search);
    }
    describe(track);
    update_noise(track, seen);
}

void tap_tracker::update_noise(channel_track& track, heard seen) const
{
    const auto noise = static_cast<float>(track.noise_var * d_burst.noise_share);
    double excess = 0;
    double total = 1e-30;
    for (std::size_t i = 0; i < d_weights.size(); ++i) {
        const bool counts =
            d_weights[i] > 0 && (seen.weights.empty() || seen.weights[i] == 1);
        const float clean =
            counts ? noise / (noise + track.interference[i] / tolerated_interference)
                   : 0.0F;
        excess +=
            clean * clean *
            (std::norm(seen.samples[i] - track.expected[i]) - track.interference[i]);
        total += clean * clean;
    }
    set_noise(track, std::max(excess / total, noise / fastest_fall));
}

} // namespace gr::sise
