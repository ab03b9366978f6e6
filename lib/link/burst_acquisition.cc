// SPDX-License-Identifier: GPL-3.0-or-later
// What burst_estimator does once for a burst, before any of it is decoded.
#include "link/burst_estimator.h"
#include "link/clean/outliers.h"
#include "link/track/stretch_search.h"

namespace gr::sise {
namespace {

//! Fits of a dirty preamble, each on samples cleaned by the one before.
constexpr int preamble_rounds = 4;
//! Of a sensor's residual over its floor. Past it, the taps hold much of the
//! interference.
constexpr double swamping_ratio = 3;
//! Of the power. If the preamble explains more, they hold little of it all the same.
constexpr double swamped_share = 0.75;
//! Fits of the taps' powers, speed and noise, after one with those that were predicted.
constexpr int following_rounds = 2;
//! Strong interference counts as noise at first, or the taps would take it up.
constexpr double interfered_snr = 0.2;

} // namespace

void burst_estimator::start_tracks(const acquisition& found)
{
    for (std::size_t p = 0; p < d_tracks.size(); ++p) {
        const auto& own = found.sensors[p];
        d_trackers[p].start(d_tracks[p], own.taps, own.tap_error, own.noise);
    }
    update_expected();
}

//! The preamble's samples, without any clicks that hold more energy than all the rest.
sensor_streams burst_estimator::unclicked() const
{
    sensor_streams samples;
    for (const waveform& aligned : d_synchronizer.aligned()) {
        waveform limited(aligned.data(),
                         aligned.data() + std::min(aligned.size(), 2 * d_fit->span()));
        limit_outliers(limited, d_burst);
        const bool clicks = 2 * energy(limited.data(), d_fit->span()) <
                            energy(aligned.data(), d_fit->span());
        waveform& own = samples.emplace_back(aligned);
        if (clicks) {
            std::copy(limited.begin(), limited.end(), own.begin());
        }
    }
    return samples;
}

acquisition burst_estimator::fit(const sensor_streams& samples)
{
    acquisition found =
        d_fit->fit(samples, d_synchronizer.frequency(), d_synchronizer.stretch());
    synchronizer::correction change{ found.frequency, 0, found.stretch };
    for (const auto& sensor : found.sensors) {
        change.dc.push_back(sensor.dc);
    }
    d_synchronizer.correct(change);
    return found;
}

/*
 * Strong interference misleads a plain fit, and gets into its taps at every delay.
 * Nothing would take it out of them later, since the samples then do not count where it
 * is.
 */
acquisition burst_estimator::fit_through_interference()
{
    // Unshrunk taps leave none of the signal in the residual, which shows the noise
    // alone.
    acquisition found = d_fit->fit_taps(unclicked(), d_synchronizer.frequency());
    for (auto& sensor : found.sensors) {
        std::fill(sensor.tap_error.begin(), sensor.tap_error.end(), 0.0F);
    }
    start_tracks(found);
    clean(true);
    // Without the interference, the samples show the channel's span, but not all its
    // gain.
    sensor_streams samples = d_cleaner.notched(d_tracks);
    start_tracks(d_fit->fit_taps(samples, d_synchronizer.frequency()));
    const auto [begin, end] = tap_span(d_tracks);
    if (d_cleaner.suppressor()) {
        d_fit->refill(samples, *d_cleaner.suppressor());
    }
    found = fit(samples);
    for (auto& sensor : found.sensors) {
        std::fill_n(sensor.taps.begin(), begin, 0.0F);
        std::fill(
            sensor.taps.data() + end, sensor.taps.data() + sensor.taps.size(), 0.0F);
    }
    return found;
}

acquisition burst_estimator::fit_preamble(double frequency, double stretch)
{
    acquisition found = fit(unclicked());
    for (int round = 1;; ++round) {
        start_tracks(found);
        clean(true);
        const auto& weights = d_cleaner.weights();

        const bool outliers =
            std::any_of(weights.data(),
                        weights.data() + std::min(weights.size(), d_fit->span()),
                        [](float weight) { return weight < 0.5F; });
        if (round == preamble_rounds || !(outliers || d_cleaner.suppressor())) {
            return found;
        }
        if (round == 1 && d_cleaner.suppressor() && is_swamped(found)) {
            d_synchronizer.start(frequency, stretch);
            found = fit_through_interference();
        } else {
            found = fit(cleaned());
        }
    }
}

bool burst_estimator::is_swamped(const acquisition& found) const
{
    const std::size_t count = 2 * d_burst.preamble;
    for (std::size_t p = 0; p < d_tracks.size(); ++p) {
        if (energy(&d_cleaner.residual()[p][d_fit->span() - count], count) >
                swamping_ratio * static_cast<double>(count) *
                    d_cleaner.colour()->floor()[p] &&
            found.share < swamped_share) {
            return true;
        }
    }
    return false;
}

//! With nothing known in the burst, the channel can only be taken for the pulse itself.
void burst_estimator::assume_clean_channel()
{
    // Of the signal's power.
    constexpr double assumed_noise = 0.05;
    constexpr float assumed_error = 1e-5F;
    acquisition assumed;
    for (const waveform& samples : d_synchronizer.aligned()) {
        const double heard =
            energy(samples.data(), samples.size()) / static_cast<double>(d_burst.symbols);
        const auto gain =
            static_cast<float>(std::sqrt(heard / d_burst.symbol_power) + 1e-9);
        acquisition::sensor& own = assumed.sensors.emplace_back();
        own.taps.resize(d_burst.window_samples());
        for (std::size_t k = 0; k < own.taps.size(); ++k) {
            const std::size_t place = d_burst.pulse_peak + k - 2 * d_burst.lead;
            own.taps[k] =
                place < d_burst.pulse.size() ? gain * d_burst.pulse[place] : 0.0F;
        }
        own.tap_error.assign(own.taps.size(), assumed_error * gain * gain);
        own.noise = assumed_noise * heard;
    }
    start_tracks(assumed);
    d_synchronizer.set_variances({ 0, 0, usual_stretch * usual_stretch });
    clean(false);
}

//! \return how well a steady channel matches the burst, as carrier_search has it
double burst_estimator::search_burst(const acquisition& found)
{
    const auto look = [this] {
        return d_cleaner.unbiased(d_synchronizer.aligned(), d_tracks);
    };
    auto seen = look();
    bool stepped = false;
    // The power of symbols that are not white depends on what they are.
    for (std::size_t p = 0; p < d_tracks.size() && d_white_symbols && !d_steady; ++p) {
        if (auto steps = find_gain_steps(d_burst, seen.first[p], seen.second[p]);
            !steps.empty()) {
            d_synchronizer.set_gain_steps(p, std::move(steps));
            stepped = true;
        }
    }
    if (stepped) {
        clean(true);
        seen = look();
    }
    const double slip = search_stretch(
        d_burst,
        seen.first,
        d_tracks,
        d_symbols,
        { d_synchronizer.stretch(), found.measured_stretch, found.stretch_variance });
    if (slip != 0) {
        d_synchronizer.correct({ 0, 0, slip });
        clean(d_cleaner.dirty());
        seen = look();
    }
    const auto carrier =
        d_carrier.refine(seen.first,
                         seen.second,
                         d_symbols,
                         { d_synchronizer.frequency(), found.frequency_variance });
    d_synchronizer.correct({ carrier.frequency, carrier.drift });
    const bool moving =
        std::pow(d_synchronizer.stretch() / usual_stretch, 2) > 2 * motion_odds;
    d_synchronizer.set_variances(
        { carrier.frequency_variance,
          carrier.drift_variance,
          usual_stretch * usual_stretch +
              (moving ? std::min(found.stretch_variance, most_stretch * most_stretch)
                      : 0) });
    clean(d_cleaner.dirty());
    if (moving && carrier.match > carrier_search::fair_match) {
        // The timing may still be too far off for the one step that comes before the
        // taps'.
        synchronize();
    }
    return carrier.match;
}

void burst_estimator::reset(std::size_t sensors, const symbol_belief& known, bool steady)
{
    while (d_trackers.size() < sensors) {
        d_trackers.emplace_back(d_burst);
    }
    d_tracks.resize(sensors);
    d_symbols = known;
    d_improvements = 0;
    d_steady = steady;
    d_cleaner.reset(steady);
}

void burst_estimator::follow(const cfloat* samples,
                             const prediction& expected,
                             const symbol_belief& known)
{
    reset(expected.sensors.size(), known, false);
    d_synchronizer.load(samples, d_tracks.size(), d_white_symbols);
    d_synchronizer.start(expected.frequency, expected.stretch, expected.delay);
    d_synchronizer.correct({ 0, expected.drift });
    d_samples.set(d_burst, d_symbols);
    for (std::size_t p = 0; p < d_tracks.size(); ++p) {
        track_seed seed = expected.sensors[p];
        seed.snr = expected.interfered ? std::min(seed.snr, interfered_snr) : seed.snr;
        d_trackers[p].resume(d_tracks[p], d_samples, d_synchronizer.aligned()[p], seed);
    }
    const int rounds = following_rounds * (expected.interfered ? 3 : 1);
    for (int round = 0; round < rounds; ++round) {
        update_expected();
        clean(round == 0 || expected.interfered || d_cleaner.dirty());
        for (std::size_t p = 0; p < d_tracks.size(); ++p) {
            d_trackers[p].update(d_tracks[p],
                                 d_samples,
                                 { cleaned()[p], d_cleaner.weights() },
                                 true,
                                 false);
        }
    }
    update_expected();
    clean(d_cleaner.dirty());
}

void burst_estimator::load(const cut_burst& burst, const symbol_belief& known)
{
    reset(burst.sensors, known, burst.late_interference);
    const double most = d_burst.most_frequency();
    const double frequency = std::clamp(burst.carrier_offset * M_PI, -most, most);
    const double stretch =
        1 / (1 + std::clamp(burst.clock_offset, -most_stretch, most_stretch)) - 1;
    d_synchronizer.load(burst.samples, burst.sensors, d_white_symbols);
    d_synchronizer.start(frequency, stretch);
}

void burst_estimator::acquire_plainly(const cut_burst& burst, const symbol_belief& known)
{
    // The detector's fit was of samples that it had cleaned blindly.
    constexpr double caution = 4;
    load(burst, known);
    const acquisition found =
        d_fit->fit_taps(d_synchronizer.aligned(), d_synchronizer.frequency());
    start_tracks(found);
    d_synchronizer.set_variances(
        { caution * found.frequency_variance, 0, usual_stretch * usual_stretch });
    synchronize(true);
}

bool burst_estimator::confirm_plain(const symbol_belief& symbols)
{
    expect(symbols);
    if (d_cleaner.is_plain(d_tracks)) {
        return true;
    }
    // At a high SNR, what the pilots have left of phase and timing shows.
    synchronize(true);
    return d_cleaner.is_plain(d_tracks);
}

void burst_estimator::acquire(const cut_burst& burst, const symbol_belief& known)
{
    load(burst, known);
    if (d_fit == nullptr) {
        assume_clean_channel();
        return;
    }
    const acquisition found =
        fit_preamble(d_synchronizer.frequency(), d_synchronizer.stretch());
    const double match = search_burst(found);

    if (match > carrier_search::fair_match) {
        correct_gains();
    }
    // Pilots near a step or a click would pass for fading, until a decoder shows them up.
    bool spoilt = !d_cleaner.weights().empty();
    for (std::size_t p = 0; p < burst.sensors; ++p) {
        spoilt |= !d_synchronizer.gain_steps(p).empty();
    }
    refine(d_burst.header > 0, !spoilt || match < carrier_search::full_match);
    settle_fading();
    clean(d_cleaner.dirty() || fading());
}

} // namespace gr::sise
