// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/stream_follower.h"

#include "link/clean/blind_cleaner.h"
#include "link/track/tap_support.h"

#include <numeric>

namespace gr::sise {
namespace {

//! Of the stretch, once settle() has searched for it.
constexpr double settled_deviation = 3e-4;
//! In samples: of a delay profile's measured shift, and of the paths' own in a segment.
constexpr double shift_deviation = 0.2;
constexpr double delay_walk = 0.03;
constexpr double stretch_walk = 3e-6; //!< likewise
//! In samples. A profile is looked for this far off, and three deviations more.
constexpr double least_shift_range = 2;
//! The window moves when the profile's centre is this many samples from its middle.
constexpr double most_off_centre = 4;

//! The weight of each new segment in the channel's statistics, and in the drift.
constexpr float learning_rate = 0.15F;
constexpr double drift_learning_rate = 0.3;
//! In radians a sample squared, which at 2400 Bd is 5 Hz/s.
constexpr double most_drift = 1.4e-6;
//! Of the usual SNR. With less, the carrier may have slipped by a turn between probes.
constexpr double slipped_share = 0.3;
//! Before anything is learnt: 10 dB, and a Doppler spread of 0.001 cycles a symbol.
constexpr double first_snr = 10;
constexpr double first_doppler_edge = 2e-3;
//! Of a seed's profile, what the segment's own pilots give. They show a path that is new.
constexpr float pilots_share = 0.2F;
//! Of the strongest tap's power. A weaker one is left for the tracker to find.
constexpr float least_seed_power = 1e-3F;
//! The rms of the tracker's Doppler spectrum, over its edge.
constexpr double rms_over_edge = M_SQRT1_2;

void normalize(std::vector<float>& profile)
{
    const float sum = std::reduce(profile.begin(), profile.end(), 1e-30F);
    for (float& power : profile) {
        power /= sum;
    }
}

//! How far its centre of gravity lies after the window's middle.
double off_centre(const std::vector<float>& profile)
{
    double moment = 0;
    for (std::size_t k = 0; k < profile.size(); ++k) {
        moment += profile[k] *
                  (static_cast<double>(k) - static_cast<double>(profile.size()) / 2);
    }
    return moment / std::reduce(profile.begin(), profile.end(), 1e-30);
}

//! Element k is the profile's at k + shift, by straight lines.
std::vector<float> shifted(const std::vector<float>& profile, double shift)
{
    const auto whole = static_cast<std::ptrdiff_t>(std::floor(shift));
    const auto part = static_cast<float>(shift - std::floor(shift));
    const auto at = [&profile](std::size_t k) {
        return k < profile.size() ? profile[k] : 0;
    };
    std::vector<float> moved(profile.size());
    for (std::size_t k = 0; k < moved.size(); ++k) {
        moved[k] = (1 - part) * at(k + whole) + part * at(k + whole + 1);
    }
    return moved;
}

//! By how much a profile is later than the usual one, if it peaks within the range.
std::optional<double> find_shift(const std::vector<float>& profile,
                                 const std::vector<float>& usual,
                                 double range)
{
    const auto reach = static_cast<int>(
        std::min(std::ceil(range) + 1, static_cast<double>(profile.size()) / 2));
    std::vector<double> matches;
    for (int shift = -reach; shift <= reach; ++shift) {
        const auto moved = shifted(profile, shift);
        matches.push_back(
            std::inner_product(usual.begin(), usual.end(), moved.begin(), 1e-9));
    }
    const auto top = std::max_element(matches.begin(), matches.end());
    if (top == matches.begin() || top + 1 == matches.end()) {
        return std::nullopt;
    }
    // The peak is much like a Gaussian.
    const double before = std::log(top[-1] / top[0]);
    const double after = std::log(top[1] / top[0]);
    return static_cast<double>(top - matches.begin() - reach) +
           (before - after) / (2 * (before + after) - 1e-9);
}

//! A Kalman filter's prediction of the position and the stretch.
void move_lock(stream_lock& lock, std::int64_t symbol)
{
    const auto time = 2 * static_cast<double>(symbol - lock.symbol);
    const auto [position, both, stretch] = lock.timing_errors;
    lock.position = lock.position_of(symbol);
    lock.symbol = symbol;
    lock.timing_errors = { position + time * (2 * both + time * stretch) +
                               delay_walk * delay_walk,
                           both + time * stretch,
                           stretch + stretch_walk * stretch_walk };
}

//! Its correction. \return by how much the position has moved
double correct_lock(stream_lock& lock, double shift)
{
    const auto [position, both, stretch] = lock.timing_errors;
    const double variance = position + shift_deviation * shift_deviation;
    lock.position += shift * position / variance;
    lock.stretch =
        std::clamp(lock.stretch + shift * both / variance, -most_stretch, most_stretch);
    lock.timing_errors = { position - position * position / variance,
                           both - position * both / variance,
                           stretch - both * both / variance };
    return shift * position / variance;
}

} // namespace


std::int64_t stream_follower::samples_for(const stream_lock& lock,
                                          std::int64_t end_symbol) const
{
    return std::llround(lock.position_of(end_symbol)) +
           static_cast<std::int64_t>(2 *
                                     (d_geometry.window_samples() + d_geometry.slack));
}

stream_follower::look stream_follower::correlate(const sample_history& history,
                                                 const stream_lock& lock,
                                                 std::int64_t first,
                                                 const waveform& known,
                                                 std::size_t delays) const
{
    // Samples in which a filter against interference settles.
    constexpr std::int64_t settling = 32;
    const double start = lock.position_of(first) - static_cast<double>(delays) / 2;
    const std::int64_t origin = std::llround(start) - settling;
    const auto count = static_cast<std::size_t>(2 * static_cast<double>(known.size()) *
                                                (1 + most_stretch)) +
                       delays + 2 * settling;
    sensor_streams samples = history.copy(origin, count, lock.inverted);
    const bool interfered = clean_blindly(samples, d_geometry, true);
    // Each step of the drift turns the phase by under 0.01 radians more than it should.
    constexpr std::size_t step = 256;
    for (waveform& stream : samples) {
        for (std::size_t i = 0; i < count; i += step) {
            const auto time = static_cast<double>(i);
            const double frequency = lock.frequency_at(first) / (1 + lock.stretch);
            rotate(&stream[i],
                   -(frequency + lock.drift * time / 2) * time,
                   -(frequency + lock.drift * (time + step / 2.0)),
                   std::min(step, count - i),
                   &stream[i]);
        }
    }
    return {
        { samples, start - static_cast<double>(origin), lock.stretch, known, delays },
        interfered
    };
}

void stream_follower::settle(const sample_history& history,
                             stream_lock& lock,
                             std::int64_t first,
                             const waveform& known) const
{
    const std::size_t window = d_geometry.window_samples();
    const auto slips =
        static_cast<std::size_t>(most_stretch * static_cast<double>(known.size()));
    lock.stretch = 0;
    lock.stretch = correlate(history, lock, first, known, window + 4 * slips)
                       .pilots.find_stretch(2 * static_cast<double>(lock.symbol - first),
                                            most_stretch);
    lock.position += std::round(
        off_centre(correlate(history, lock, first, known, window).pilots.profile()));
    lock.timing_errors = { 0, 0, settled_deviation * settled_deviation };
}

void stream_follower::follow_carrier(const pilot_correlations& pilots,
                                     stream_lock& lock,
                                     std::int64_t first,
                                     std::int64_t next,
                                     burst_estimator::prediction& expected) const
{
    const auto searched =
        lock.carrier_known && !pilots.is_dense() ? std::nullopt : pilots.find_frequency();
    lock.carrier_known |= searched.has_value();
    const auto track =
        pilots.follow_frequency(searched.value_or(0), rms_over_edge * lock.doppler_edge);
    // The straight line through the means of the track's two halves, near enough.
    const double length = 2 * static_cast<double>(d_geometry.symbols);
    const double early = track.frequency_at(length / 4);
    const double slope = (track.frequency_at(3 * length / 4) - early) / (length / 2);
    expected.frequency = lock.frequency_at(first) + early - slope * length / 4;
    expected.drift = lock.drift + slope;
    next = std::max(next, first);
    const double most = d_geometry.most_frequency();
    lock.frequency =
        std::clamp(lock.frequency_at(next) +
                       track.frequency_at(2 * static_cast<double>(next - first)),
                   -most,
                   most);
    lock.carrier_symbol = next;
    const auto [begin, end] = pilots.live_symbols();
    const double live = 2 * static_cast<double>(end - begin) / length;
    lock.drift = std::clamp(
        lock.drift + drift_learning_rate * live * live * slope, -most_drift, most_drift);
}

std::vector<track_seed> stream_follower::seed(const pilot_correlations& pilots,
                                              const stream_lock& lock,
                                              std::size_t sensors) const
{
    // The pilots show the paths' peaks, and the pulse has tails.
    constexpr std::size_t tail = 4;
    constexpr float tail_share = 0.1F;
    std::vector<float> peaks = pilots.profile();
    normalize(peaks);
    std::vector<float> profile(peaks.size());
    const float share = lock.profile.empty() ? 1 : pilots_share;
    for (std::size_t k = 0; k < profile.size(); ++k) {
        profile[k] = share * ((1 - tail_share) * peaks[k] +
                              tail_share * local_mean(peaks, k, tail)) +
                     (lock.profile.empty() ? 0 : (1 - share) * lock.profile[k]);
    }
    const float least =
        least_seed_power * *std::max_element(profile.begin(), profile.end());
    std::replace_if(
        profile.begin(),
        profile.end(),
        [least](float power) { return power < least; },
        0.0F);
    std::vector<track_seed> seeds;
    for (std::size_t p = 0; p < sensors; ++p) {
        seeds.push_back(
            { profile, lock.snr.empty() ? first_snr : lock.snr[p], lock.doppler_edge });
    }
    return seeds;
}

//! Paths fade but stay where they are, so the profile's shift is the error in time.
void stream_follower::learn(const stream_segment& segment,
                            stream_lock& lock,
                            std::int64_t first) const
{
    const auto [begin, end] = segment.live();
    move_lock(lock, first + static_cast<std::int64_t>(begin + end) / 2);
    const air_sums air = segment.measure(begin, end);
    if (!(air.snr() > 0)) {
        return;
    }
    std::vector<float> profile(air.profile.begin(), air.profile.end());
    normalize(profile);
    if (lock.profile.empty()) {
        lock.profile = profile;
        lock.snr.resize(air.signal.size());
        lock.timing_errors = { shift_deviation * shift_deviation,
                               0,
                               lock.timing_errors[2] };
    } else if (const auto shift =
                   find_shift(profile,
                              lock.profile,
                              least_shift_range + 3 * std::sqrt(lock.timing_errors[0]))) {
        profile = shifted(profile, correct_lock(lock, *shift));
    }
    const float rate = std::max(learning_rate, 1 / static_cast<float>(++lock.segments));
    for (std::size_t k = 0; k < profile.size(); ++k) {
        lock.profile[k] += rate * (profile[k] - lock.profile[k]);
    }
    lock.carrier_known &=
        air.snr() > slipped_share * std::reduce(lock.snr.begin(), lock.snr.end());
    for (std::size_t p = 0; p < lock.snr.size(); ++p) {
        lock.snr[p] += rate * (air.signal[p] / air.noise[p] - lock.snr[p]);
    }
    const burst_estimator& found = segment.estimator();
    lock.doppler_edge *= std::pow(
        found.doppler_edge(best_sensor(found.tracks())) / lock.doppler_edge, rate);
    if (const double off = std::round(off_centre(lock.profile));
        std::abs(off) >= most_off_centre) {
        lock.position += off;
        const auto most = static_cast<std::ptrdiff_t>(d_geometry.window / 2);
        lock.window_shift = std::clamp(lock.window_shift + std::lround(off), -most, most);
        lock.profile = shifted(lock.profile, off);
    }
}

std::unique_ptr<stream_segment> stream_follower::take(const sample_history& history,
                                                      stream_lock& lock,
                                                      std::int64_t first,
                                                      const waveform& known,
                                                      std::int64_t next) const
{
    const auto [pilots, interfered] =
        correlate(history, lock, first, known, d_geometry.window_samples());
    if (!pilots.present()) {
        lock.carrier_known = false;
        return nullptr;
    }
    lock.doppler_edge = lock.segments > 0 ? lock.doppler_edge : first_doppler_edge;
    const std::size_t sensors = history.streams.size();
    const double start = lock.position_of(first) - static_cast<double>(d_geometry.window);
    burst_estimator::prediction expected{ 0,
                                          0,
                                          lock.stretch,
                                          start - std::round(start),
                                          seed(pilots, lock, sensors),
                                          interfered };
    follow_carrier(pilots, lock, first, next, expected);
    const sensor_streams cut =
        history.copy(std::llround(start) - static_cast<std::int64_t>(d_geometry.slack),
                     d_geometry.cut_samples(),
                     lock.inverted);
    waveform turns(sensors * cut[0].size());
    for (std::size_t i = 0; i < turns.size(); ++i) {
        turns[i] = cut[i % sensors][i / sensors];
    }
    auto segment = std::make_unique<stream_segment>(
        d_geometry, turns.data(), expected, known, pilots.live_symbols());
    const std::ptrdiff_t shift = lock.window_shift;
    learn(*segment, lock, first);
    segment->set_window_shift(shift);
    return segment;
}

} // namespace gr::sise
