// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/signal_model.h"

namespace gr::sise {

std::size_t best_sensor(const sensor_tracks& tracks)
{
    return std::max_element(
               tracks.begin(),
               tracks.end(),
               [](const auto& a, const auto& b) { return a.snr() < b.snr(); }) -
           tracks.begin();
}

std::pair<std::size_t, std::size_t> tap_span(const sensor_tracks& tracks)
{
    // A sensor that hears nothing has a stray tap anywhere, which must not widen it.
    constexpr double negligible_share = 1e-3;
    const channel_track& best = tracks[best_sensor(tracks)];
    std::pair span(best.begin, best.end);
    for (const channel_track& track : tracks) {
        if (track.snr() > negligible_share * best.snr()) {
            span = { std::min(span.first, track.begin),
                     std::max(span.second, track.end) };
        }
    }
    return span;
}

std::pair<std::size_t, std::size_t>
burst_span(const burst_geometry& burst, std::size_t first_tap, std::size_t end_tap)
{
    return { std::max(2 * burst.unheard.first + (burst.open_start ? end_tap : first_tap),
                      2 * burst.lead - 2),
             std::min(burst.model_samples() - 1,
                      2 * (burst.symbols - burst.unheard.second) +
                          (burst.open_end ? first_tap : end_tap)) };
}

std::pair<std::size_t, std::size_t> burst_span(const burst_geometry& burst,
                                               const sensor_tracks& tracks)
{
    const auto [begin, end] = tap_span(tracks);
    return burst_span(burst, begin, end);
}

channel as_channel(const sensor_streams& taps, const std::vector<double>& noise_var)
{
    std::vector<double> twice;
    for (const double variance : noise_var) {
        twice.insert(twice.end(), 2, variance);
    }
    waveform turns = as_subchannels(taps, 0, taps[0].size());
    if (std::all_of(
            turns.begin(), turns.end(), [](cfloat tap) { return std::norm(tap) == 0; })) {
        turns[0] =
            static_cast<float>(1e-6 * std::sqrt(noise_var[0])); // silence says nothing
    }
    return channel::interleaved(turns, twice.size(), twice);
}

waveform
as_subchannels(const sensor_streams& samples, std::size_t begin, std::size_t count)
{
    waveform turns(count * samples.size());
    for (std::size_t p = 0; p < samples.size(); ++p) {
        for (std::size_t i = 0; i < count; i += 2) {
            std::copy_n(&samples[p][begin + i], 2, &turns[i * samples.size() + 2 * p]);
        }
    }
    return turns;
}

} // namespace gr::sise
