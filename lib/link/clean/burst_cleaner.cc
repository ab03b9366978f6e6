// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/clean/burst_cleaner.h"

#include "link/clean/excess_covariance.h"
#include "link/clean/outliers.h"
#include "model/convolution.h"

#include <numeric>

namespace gr::sise {
namespace {

//! Colour and outliers each hide the other, so they are estimated in turn.
constexpr int cleaning_rounds = 3;
//! Of the signal's power. Colour that far down is the model's own error, and harmless.
constexpr double least_coloured_noise = 3e-4;
//! Of the signal's power: the most that is left of symbols that are unknown.
constexpr double usual_unexplained = 1.2;
//! Of the power. It keeps the empty edges of the band from standing out.
constexpr double least_usual = 1e-5;
//! Of what the taps seem to carry. Stronger interference may be a good part of that.
constexpr double swamping_noise = 0.25;
//! Suppression slows the trackers down, and is used only where whitening raises the SNR
//! by this factor. It does not where the noise has the signal's spectrum and direction.
constexpr double least_suppression = 1.5;
//! Of what one wrong symbol leaves. It keeps that from counting as an outlier.
constexpr double wrong_symbol_share = 1.0 / 6;
//! Of what wholly wrong taps leave. A fading channel's may be this wrong for a while.
constexpr double fading_misfit = 0.1;
//! Of the unknown symbols' covariance. Taking all of it away would leave false nulls.
constexpr double late_signal_share = 0.7;
//! Where no preamble shows the noise alone, white noise stands in for one, and counts as
//! one sample in this many.
constexpr std::size_t assumed_white_ratio = 8;
//! Knots over which the spectrum of a fading signal is averaged.
constexpr std::size_t spectrum_snapshots = 16;

//! E[s_p(t) conj(s_q(t - k))] for white symbols of unit power.
waveform signal_lags(const channel_track& p,
                     const channel_track& q,
                     std::size_t order,
                     std::size_t samples)
{
    const std::size_t snapshots = p.fading() || q.fading() ? spectrum_snapshots : 1;
    waveform sum(order + 1);
    waveform lags(order + 1);
    waveform padded(order + q.taps[0].size());
    for (std::size_t i = 0; i < snapshots; ++i) {
        const std::size_t time = samples * (2 * i + 1) / (2 * snapshots);
        std::copy(q.taps_at(time).begin(), q.taps_at(time).end(), &padded[order]);
        fast_correlate(&p.taps_at(time)[p.begin],
                       &padded[order + p.begin],
                       p.end - p.begin,
                       lags.size(),
                       lags.data());
        for (std::size_t k = 0; k <= order; ++k) {
            sum[k] += lags[k] / static_cast<float>(2 * snapshots);
        }
    }
    return sum;
}

//! The covariances from which that of the noise is put together, each per sample.
struct residual_parts {
    lag_covariance preamble;
    lag_covariance rest;
    lag_covariance signal; //!< of white symbols
    double preamble_samples;
    double rest_samples;
    double unknown = 0; //!< the share of the signal that the tracks expect in the rest
};

/*
 * After the preamble, the residual also holds what is unknown of the symbols. That has
 * the channel's own spectrum, and is taken away. Too much would leave a false null,
 * so it is the less of what is believed and what is measured. The two parts are then
 * weighed by the inverse of their variances.
 *
 * At a high SNR that leaves the rest next to no weight. So interference that begins or
 * moves there is added by itself, as far as it stands out from the signal.
 */
std::optional<noise_model> fit_parts(const residual_parts& parts,
                                     const matrix_filter& rough_whitener,
                                     double peakiness,
                                     bool white_symbols,
                                     const waveform& white)
{
    const double noise = parts.preamble.power_after(rough_whitener) /
                             static_cast<double>(parts.preamble.sensors()) +
                         1e-30;
    const double signal = parts.signal.power_after(rough_whitener) + 1e-30;
    const double unexplained = std::max(0.0,
                                        parts.rest.power_after(rough_whitener) -
                                            parts.preamble.power_after(rough_whitener));
    // Symbols that are not white would be taken for interference.
    const double weight = white_symbols || unexplained < noise
                              ? std::pow(1 + peakiness * unexplained / noise, -2)
                              : 0;
    const double count = parts.preamble_samples + weight * parts.rest_samples;
    if (count < 1) {
        return std::nullopt;
    }
    const double later = weight * parts.rest_samples / count;
    lag_covariance mixed(parts.rest.sensors(), parts.rest.order());
    mixed.add(parts.preamble, 1 - later);
    mixed.add(parts.rest, later);
    mixed.add(parts.signal, -later * std::min(parts.unknown, unexplained / signal));
    if (white_symbols &&
        (unexplained > usual_unexplained * signal || rough_whitener.length() > 1)) {
        // Taps that have faded leave a signal of any spectrum.
        lag_covariance usual = parts.preamble;
        usual.add(parts.signal, unexplained / signal);
        for (std::size_t p = 0; p < usual.sensors(); ++p) {
            usual.add_stationary(p,
                                 p,
                                 { 1.0F },
                                 unexplained / signal * parts.signal.power(p) +
                                     least_usual * usual.power(p) + 1e-30);
        }
        mixed.add(excess_covariance(parts.rest, usual), 1 - later);
    }
    return noise_model::fit(mixed, count, white);
}

//! Brings each sensor to unit power.
matrix_filter levelling(const lag_covariance& covariance)
{
    const std::size_t sensors = covariance.sensors();
    matrix_filter filter;
    filter.taps.assign(sensors, std::vector<waveform>(sensors, waveform(1)));
    for (std::size_t p = 0; p < sensors; ++p) {
        filter.taps[p][p][0] =
            static_cast<float>(1 / std::sqrt(covariance.power(p) + 1e-30));
    }
    return filter;
}

} // namespace

burst_cleaner::burst_cleaner(const burst_geometry& burst, bool white_symbols)
    : d_burst(burst), d_white_symbols(white_symbols)
{
}

void burst_cleaner::reset(bool late)
{
    d_late = late;
    d_colour.reset();
    d_suppressor.reset();
    d_erased.clear();
    d_weights.clear();
}

void burst_cleaner::subtract(const sensor_streams& samples, const sensor_tracks& tracks)
{
    d_outliers.clear();
    d_residual = samples;
    for (std::size_t p = 0; p < samples.size(); ++p) {
        subtract_from(d_residual[p], tracks[p].expected);
        if (d_burst.open_start) {
            std::fill_n(d_residual[p].begin(), burst_span(d_burst, tracks).first, 0.0F);
        }
        if (d_burst.open_end) {
            std::fill(&d_residual[p][burst_span(d_burst, tracks).second],
                      d_residual[p].data() + d_residual[p].size(),
                      0.0F);
        }
    }
}

void burst_cleaner::fit_colour(const sensor_tracks& tracks)
{
    const std::size_t sensors = tracks.size();
    const auto [first, end] = burst_span(d_burst, tracks);
    const std::size_t training =
        d_burst.open_start ? (end - first) / assumed_white_ratio : 2 * d_burst.preamble;
    const std::size_t order = std::min(lag_covariance::order_for(sensors, end - first),
                                       lag_covariance::order_for(sensors, 2 * training));
    const std::size_t begin = first + order;
    const std::size_t split =
        d_burst.open_start ? begin : std::min(first + training, end);
    const lag_covariance none(sensors, order);
    const auto counted = [this](std::size_t from, std::size_t to) {
        return d_weights.empty() ? static_cast<double>(to - from)
                                 : std::accumulate(&d_weights[from], &d_weights[to], 1.0);
    };
    residual_parts parts{ none, none, none, counted(begin, split), counted(split, end) };
    const waveform& white = d_burst.white_covariance;
    if (d_burst.open_start) {
        parts.preamble_samples = static_cast<double>(training);
        for (std::size_t p = 0; p < sensors; ++p) {
            parts.preamble.add_stationary(p, p, white, tracks[p].noise_var);
        }
    } else {
        parts.preamble.add(d_residual, begin, split, 1 / parts.preamble_samples);
    }
    parts.rest.add(d_residual, split, end, 1 / parts.rest_samples);
    for (std::size_t p = 0; p < sensors; ++p) {
        for (std::size_t q = 0; q < sensors; ++q) {
            parts.signal.add_stationary(p,
                                        q,
                                        signal_lags(tracks[p], tracks[q], order, end),
                                        d_burst.symbol_power);
        }
        for (lag_covariance* part : { &parts.preamble, &parts.rest }) {
            part->add_stationary(
                p, p, white, least_coloured_noise * parts.signal.power(p));
        }
    }
    const channel_track& best = tracks[best_sensor(tracks)];
    parts.unknown =
        std::reduce(&best.interference[split], &best.interference[end]) /
        (static_cast<double>(end - split) * best.energy * d_burst.symbol_power / 2 +
         1e-30);
    const auto fit_after = [&](const matrix_filter& whitener) {
        return fit_parts(parts, whitener, best.peakiness, d_white_symbols, white);
    };
    // Otherwise strong interference hides how much of the symbols is left, until it is
    // whitened.
    if (d_late) {
        parts.rest.add(parts.signal, -late_signal_share * parts.unknown);
        d_colour = noise_model::fit(parts.rest, parts.rest_samples, white);
    } else if (d_colour || fit_after(levelling(parts.preamble))) {
        const auto early =
            noise_model::fit(parts.preamble, parts.preamble_samples, white);
        d_colour = fit_after(early ? early->whitener() : levelling(parts.preamble));
    }
    d_suppressor.reset();
    if (!d_colour) {
        return;
    }
    double plain_snr = 0;
    bool swamped = false; // so that the taps, and that SNR, may be the interference's own
    for (std::size_t p = 0; p < sensors; ++p) {
        swamped |=
            d_colour->whitener().length() > 1 &&
            d_colour->mean_density(p) > std::max(least_suppression * d_colour->floor()[p],
                                                 swamping_noise * parts.signal.power(p));
        plain_snr += parts.signal.power(p) / (d_colour->mean_density(p) + 1e-30);
    }
    if (swamped ||
        parts.signal.power_after(d_colour->whitener()) > least_suppression * plain_snr) {
        d_suppressor = d_colour->suppressor();
    }
}

void burst_cleaner::suppress()
{
    d_suppressed = d_suppressor ? d_suppressor->apply(d_residual) : d_residual;
    for (std::size_t p = 0; p < d_outliers.size(); ++p) {
        add_to(d_suppressed[p], d_outliers[p]);
    }
}

void burst_cleaner::weigh(const sensor_streams& samples,
                          const sensor_tracks& tracks,
                          bool tracked)
{
    const auto span = burst_span(d_burst, tracks);
    const std::size_t split = span.first + 2 * d_burst.preamble;
    std::vector<float> excess(samples[0].size());
    std::vector<double> noise;
    std::vector<double> signal;
    for (std::size_t p = 0; p < tracks.size(); ++p) {
        const channel_track& track = tracks[p];
        noise.push_back(d_suppressor ? std::min(d_colour->floor()[p], track.noise_var)
                                     : track.noise_var);
        signal.push_back(track.energy * d_burst.symbol_power / 2);
        const auto steady = static_cast<float>(
            noise[p] * d_burst.noise_share +
            wrong_symbol_share * d_burst.least_distance * d_burst.least_distance *
                *std::max_element(track.power.begin(), track.power.end()) +
            1e-30);
        const float share = 1 / static_cast<float>(tracks.size());
        const auto untracked = static_cast<float>((!tracked         ? 1
                                                   : track.fading() ? fading_misfit
                                                                    : 0) *
                                                  track.energy * d_burst.symbol_power);
        for (std::size_t i = span.first; i < span.second; ++i) {
            excess[i] +=
                share * std::norm(d_suppressed[p][i]) /
                (steady + std::max(track.interference[i], i < split ? 0 : untracked));
        }
    }
    d_weights = outlier_weights(std::move(excess));
    // Before and after the strongest path, silence is no dropout.
    const std::vector<float>& power = tracks[best_sensor(tracks)].power;
    const std::size_t delay =
        std::max_element(power.begin(), power.end()) - power.begin();
    weigh_dropouts(samples,
                   noise,
                   signal,
                   { delay, std::min(span.second, delay + 2 * d_burst.symbols) },
                   d_weights);
    for (const auto& [begin, end] : d_erased) {
        d_weights.resize(samples[0].size(), 1.0F);
        std::fill(&d_weights[begin], d_weights.data() + end, 0.0F);
    }
}

//! Each outlier's Wiener estimate. The interference under it stays, unbroken.
void burst_cleaner::remove_outliers()
{
    if (d_weights.empty() && d_outliers.empty()) {
        return;
    }
    d_outliers.resize(d_residual.size(), waveform(d_residual[0].size()));
    for (std::size_t p = 0; p < d_residual.size(); ++p) {
        for (std::size_t i = 0; i < d_residual[p].size(); ++i) {
            const cfloat outlier =
                d_weights.empty() ? 0.0F : (1 - d_weights[i]) * d_suppressed[p][i];
            d_residual[p][i] += d_outliers[p][i] - outlier;
            d_outliers[p][i] = outlier;
        }
    }
}

void burst_cleaner::restore(const sensor_tracks& tracks)
{
    d_cleaned = d_suppressed;
    for (std::size_t p = 0; p < tracks.size(); ++p) {
        if (!d_outliers.empty()) {
            subtract_from(d_cleaned[p], d_outliers[p]);
        }
        add_to(d_cleaned[p], tracks[p].expected);
    }
}

sensor_streams burst_cleaner::notched(const sensor_tracks& tracks) const
{
    sensor_streams samples = d_residual;
    for (std::size_t p = 0; p < tracks.size(); ++p) {
        add_to(samples[p], tracks[p].expected);
    }
    return d_suppressor ? d_suppressor->apply(samples) : samples;
}

std::pair<sensor_streams, sensor_tracks>
burst_cleaner::unbiased(const sensor_streams& samples, const sensor_tracks& tracks) const
{
    std::pair made(d_suppressor ? d_suppressor->apply(samples) : samples, tracks);
    for (std::size_t p = 0; p < samples.size() && !d_weights.empty(); ++p) {
        limit_outliers(made.first[p], d_burst);
    }
    if (!d_suppressor) {
        return made;
    }
    sensor_streams taps;
    sensor_streams expected;
    for (const channel_track& track : tracks) {
        taps.push_back(track.taps[0]);
        expected.push_back(track.expected);
    }
    taps = d_suppressor->convolve(taps);
    expected = d_suppressor->convolve(expected);
    for (std::size_t p = 0; p < tracks.size(); ++p) {
        channel_track& track = made.second[p];
        std::copy_n(
            &taps[p][d_suppressor->lead], track.taps[0].size(), track.taps[0].begin());
        std::copy_n(&expected[p][d_suppressor->lead],
                    track.expected.size(),
                    track.expected.begin());
        const auto kept = static_cast<float>(energy(taps[p].data(), taps[p].size()) /
                                             (track.energy + 1e-30));
        for (float& variance : track.interference) {
            variance *= kept;
        }
    }
    return made;
}

void burst_cleaner::estimate(const sensor_streams& samples,
                             const sensor_tracks& tracks,
                             bool tracked)
{
    d_weights.clear();
    subtract(samples, tracks);
    for (int round = 0; round < cleaning_rounds; ++round) {
        fit_colour(tracks);
        suppress();
        weigh(samples, tracks, tracked);
        remove_outliers();
        if (d_weights.empty() || (round > 0 && !d_colour)) {
            break;
        }
    }
    restore(tracks);
}

bool burst_cleaner::is_plain(const sensor_tracks& tracks) const
{
    // The preamble gives the noise to about 5 %. What so short a predictor cannot find,
    // or gains under 0.2 dB from, changes no report by much.
    constexpr double most_excess = 1.3;
    constexpr std::size_t order = 8;
    constexpr double least_gain = 0.05;
    const auto [first, end] = burst_span(d_burst, tracks);
    if (end <= first + 2 * order) {
        return false;
    }
    const auto count = static_cast<double>(end - first - order);
    lag_covariance left(tracks.size(), order);
    left.add(d_residual, first + order, end, 1 / count);
    for (std::size_t p = 0; p < tracks.size(); ++p) {
        const double floor =
            least_coloured_noise * tracks[p].energy * d_burst.symbol_power;
        if (!(left.power(p) <
              most_excess * (tracks[p].noise_var + floor) * d_burst.noise_share)) {
            return false;
        }
        left.add_stationary(p, p, d_burst.white_covariance, floor);
    }
    return !noise_model::fit(left, count, d_burst.white_covariance, least_gain);
}

void burst_cleaner::apply(const sensor_streams& samples, const sensor_tracks& tracks)
{
    subtract(samples, tracks);
    if (!d_suppressor && d_weights.empty()) {
        d_cleaned = samples;
        return;
    }
    const int rounds = d_suppressor && !d_weights.empty() ? cleaning_rounds : 1;
    for (int round = 0; round < rounds; ++round) {
        suppress();
        remove_outliers();
    }
    restore(tracks);
}

} // namespace gr::sise
