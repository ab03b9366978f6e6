// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/burst_estimator.h"

#include "link/track/doppler_centre.h"

namespace gr::sise {
namespace {

//! A fading channel moves far from the preamble's, too far for one step.
constexpr int fading_rounds = 4;
//! The symbols count as known when their variance is under this share of their power.
constexpr double known_variance = 0.03;

} // namespace

burst_estimator::burst_estimator(const burst_geometry& burst,
                                 const modulation& points,
                                 bool white_symbols,
                                 const preamble_fit* fit)
    : d_burst(burst),
      d_white_symbols(white_symbols),
      d_fit(fit),
      d_synchronizer(burst),
      d_cleaner(burst, white_symbols),
      d_carrier(burst, points)
{
}

bool burst_estimator::fading() const
{
    return std::any_of(
        d_tracks.begin(), d_tracks.end(), std::mem_fn(&channel_track::fading));
}

bool burst_estimator::needs_only_plain_model() const
{
    for (std::size_t p = 0; p < d_tracks.size(); ++p) {
        if (!d_synchronizer.gain_steps(p).empty()) {
            return false;
        }
    }
    return !fading() && !d_synchronizer.wanders() && !d_cleaner.dirty();
}

piecewise_frame::estimate burst_estimator::estimate() const
{
    const auto& colour = d_cleaner.colour();
    return { d_tracks,
             d_symbols,
             d_cleaner.residual(),
             colour ? &colour->whitener() : nullptr,
             d_cleaner.weights() };
}

void burst_estimator::update_expected()
{
    d_samples.set(d_burst, d_symbols);
    for (std::size_t p = 0; p < d_tracks.size(); ++p) {
        d_trackers[p].expect(d_tracks[p], d_samples);
    }
}

void burst_estimator::clean(bool anew)
{
    if (anew) {
        d_cleaner.estimate(d_synchronizer.aligned(), d_tracks, d_improvements > 0);
    } else {
        d_cleaner.apply(d_synchronizer.aligned(), d_tracks);
    }
}

void burst_estimator::synchronize(bool plain)
{
    d_synchronizer.update(plain ? d_synchronizer.aligned() : cleaned(),
                          d_tracks,
                          sample_precisions(d_burst, d_tracks, d_cleaner.weights()),
                          plain);
    clean(false);
}

void burst_estimator::expect(const symbol_belief& symbols)
{
    d_symbols = symbols;
    update_expected();
    clean(false);
}

void burst_estimator::correct_gains()
{
    for (std::size_t p = 0; p < d_tracks.size(); ++p) {
        if (auto steps = d_synchronizer.gain_steps(p); !steps.empty()) {
            correct_gain_steps(
                d_burst,
                d_cleaner.cleaned()[p],
                d_tracks[p],
                sample_precisions(d_burst, d_tracks, d_cleaner.weights())[p],
                steps);
            for (std::size_t s = 0; s < steps.size() && p == best_sensor(d_tracks); ++s) {
                if (steps[s].empty && !d_synchronizer.gain_steps(p)[s].empty) {
                    d_cleaner.erase(steps[s].begin,
                                    s + 1 < steps.size() ? steps[s + 1].begin
                                                         : d_burst.model_samples());
                }
            }
            d_synchronizer.set_gain_steps(p, std::move(steps));
            clean(d_improvements == 0);
        }
    }
}

/*
 * Iterations on a wrong channel make the decoder too sure. Taken at its word, it would
 * shrink the taps, and the next iteration would be worse. So while symbols are uncertain
 * the preamble sets the gain, and the symbols' means are scaled to fit it.
 */
void burst_estimator::temper_belief()
{
    // The scale is not measured by means with under this share of the power, and is not
    // believed below the second or worth applying above the third.
    constexpr double least_power = 0.01;
    constexpr double least_scale = 0.3;
    constexpr double most_scale = 0.99;
    double power = 0;
    double variance = 0;
    for (std::size_t n = d_burst.preamble; n < d_burst.symbols; ++n) {
        power += d_symbols.variance[n] > 0 ? std::norm(d_symbols.mean[n]) : 0;
        variance += d_symbols.variance[n];
    }
    if (variance < known_variance * power || power < least_power * variance) {
        return;
    }
    const auto weights = sample_precisions(d_burst, d_tracks, d_cleaner.weights());
    double match = 0;
    double strength = 1e-30;
    for (std::size_t p = 0; p < d_tracks.size(); ++p) {
        const waveform& expected = d_tracks[p].expected;
        const std::size_t first = 2 * d_burst.training() + d_tracks[p].end;
        waveform weighted(expected.size() - first);
        volk_32fc_32f_multiply_32fc(
            weighted.data(), &expected[first], &weights[p][first], weighted.size());
        match += inner(&cleaned()[p][first], weighted.data(), weighted.size()).real();
        strength += inner(&expected[first], weighted.data(), weighted.size()).real();
    }
    const auto scale = static_cast<float>(std::max(match / strength, least_scale));
    if (!(scale < most_scale)) {
        return;
    }
    for (std::size_t n = d_burst.preamble; n < d_burst.symbols; ++n) {
        if (d_symbols.variance[n] > 0) {
            d_symbols.variance[n] += (1 - scale * scale) * std::norm(d_symbols.mean[n]);
            d_symbols.mean[n] *= scale;
        }
    }
    update_expected();
    clean(false);
}

//! The narrower the taps' Doppler spectrum about 0, the better they are followed.
void burst_estimator::recentre()
{
    doppler_centre centre = find_doppler_centre(d_burst, d_tracks);
    const double most = d_burst.most_frequency();
    centre.frequency = std::clamp(centre.frequency,
                                  -most - d_synchronizer.frequency(),
                                  most - d_synchronizer.frequency());
    remove_doppler_centre(d_burst, centre, d_tracks);
    d_synchronizer.correct({ centre.frequency, centre.drift });
    update_expected();
    clean(d_cleaner.suppressor().has_value());
}

void burst_estimator::refine(bool search, bool may_fade)
{
    // Through a fade the common phase jumps, and following that would unsettle the taps.
    const bool faded = fading();

    if (!faded) {
        synchronize();
    } else if (std::all_of(d_tracks.begin(),
                           d_tracks.end(),
                           std::mem_fn(&channel_track::fading))) {
        recentre();
    }
    temper_belief();
    if (!faded && d_improvements > 0) {
        correct_gains();
    }
    const auto heard_by = [this](std::size_t p) {
        return tap_tracker::heard{ cleaned()[p], d_cleaner.weights() };
    };
    std::vector<bool> fades;
    for (std::size_t p = 0; p < d_tracks.size(); ++p) {
        fades.push_back(
            may_fade && !d_steady &&
            d_trackers[p].fades(
                d_tracks[p], d_samples, heard_by(p), d_synchronizer.wanders()));
    }
    if (!faded && d_synchronizer.wanders() &&
        std::count(fades.begin(), fades.end(), true) > 0) {
        d_synchronizer.straighten();
        clean(false);
    }
    for (std::size_t p = 0; p < d_tracks.size(); ++p) {
        d_trackers[p].update(d_tracks[p], d_samples, heard_by(p), fades[p], search);
    }
}

void burst_estimator::settle_fading()
{
    for (int round = 0; round < fading_rounds && fading() && has_time(); ++round) {
        update_expected();
        clean(false);
        refine(round == 0, true);
    }
}

void burst_estimator::improve(const symbol_belief& symbols, bool search)
{
    ++d_improvements;
    expect(symbols);
    const bool faded = fading();

    refine(search, true);
    if (!faded) {
        settle_fading();
    }
    clean(true);
}

} // namespace gr::sise
