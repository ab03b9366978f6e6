// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/track/pilot_correlations.h"

#include "link/track/track_smoother.h"
#include "model/statistics.h"
#include "simd/convolve.h"

#include <numeric>

namespace gr::sise {
namespace {

//! Known symbols in a run, and the most symbols that it spans. It ends early at a gap.
constexpr std::size_t run_symbols = 16;
constexpr std::size_t longest_run = 64;
constexpr std::size_t longest_run_gap = 8;
//! Noise passes this once in 10^6 delays.
constexpr double presence_deviations = 4.75;

//! In samples. Pairs of runs up to this far apart tell frequencies apart over
//! `frequency_range`, in which a search's steps and a fade's drift both lie.
constexpr double near_lag = 200;
constexpr double frequency_range = 0.026;
constexpr double frequency_step = 4e-4;

//! In samples: the least step of the carrier's filter.
constexpr double least_carrier_step = 288;
//! In radians a sample, and that in each sample. At 2400 Bd they are 0.4 Hz, 1.5 Hz and
//! 3.5 Hz/s: what a step measures at best, and how well a start and its drift are known.
constexpr double step_deviation = 5e-4;
constexpr double start_deviation = 2e-3;
constexpr double drift_deviation = 1e-6;
//! In samples: the drift may walk by that deviation in this time.
constexpr double drift_time = 4800;

} // namespace

pilot_correlations::pilot_correlations(const sensor_streams& samples,
                                       double start,
                                       double stretch,
                                       const waveform& known,
                                       std::size_t delays)
    : d_symbols(known.size()), d_sensors(samples.size()), d_profile(delays)
{
    for (std::size_t n = 0, taken = 0; n < known.size(); ++n) {
        if (known[n] == 0.0F) {
            continue;
        }
        if (d_runs.empty() || taken == run_symbols ||
            n >= std::min(d_runs.back().begin + longest_run,
                          d_runs.back().end + longest_run_gap)) {
            d_runs.push_back({ n, n, 0, {}, {} });
            taken = 0;
        }
        d_runs.back().end = n + 1;
        ++taken;
    }
    const auto is_short = [](const run& each) {
        return each.end - each.begin < run_symbols / 2;
    };
    d_runs.erase(std::remove_if(d_runs.begin(), d_runs.end(), is_short), d_runs.end());
    waveform pattern;
    for (run& each : d_runs) {
        each.time = static_cast<double>(each.begin + each.end);
        each.values.resize(d_sensors * delays);
        each.scores.resize(delays);
        pattern.assign(2 * (each.end - each.begin), 0.0F);
        for (std::size_t n = each.begin; n < each.end; ++n) {
            pattern[2 * (n - each.begin)] = known[n];
        }
        const double gain = energy(pattern.data(), pattern.size()) *
                            static_cast<double>(d_sensors) /
                            static_cast<double>(pattern.size() + delays);
        const auto first = 2 * each.begin + std::llround(start + stretch * each.time);
        for (std::size_t p = 0; p < d_sensors; ++p) {
            const cfloat* heard = &samples[p][first];
            cfloat* values = &each.values[p * delays];
            simd::correlate(pattern.data(), heard, pattern.size(), 1, delays, values);
            const auto scale = static_cast<float>(
                1 / (gain * energy(heard, pattern.size() + delays) + 1e-20));
            for (std::size_t k = 0; k < delays; ++k) {
                each.scores[k] += scale * std::norm(values[k]);
            }
        }
    }
    measure_profile();
    find_live_symbols();
}

void pilot_correlations::measure_profile()
{
    if (d_runs.empty()) {
        return;
    }
    for (const run& each : d_runs) {
        for (std::size_t k = 0; k < d_profile.size(); ++k) {
            d_profile[k] += each.scores[k] / static_cast<float>(d_runs.size());
        }
    }
    // A tone raises all delays alike.
    const float noise = std::max(1.0F, median(d_profile));
    const auto terms = static_cast<double>(d_runs.size() * d_sensors);
    const double bar = gamma_quantile(terms, presence_deviations) / terms;
    for (float& power : d_profile) {
        power = power > bar * noise ? power / noise - 1 : 0;
    }
}

bool pilot_correlations::present() const
{
    return std::any_of(
        d_profile.begin(), d_profile.end(), [](float power) { return power > 0; });
}

//! Each end is the likeliest point of change between noise and a Rayleigh-fading signal.
void pilot_correlations::find_live_symbols()
{
    std::vector<double> odds; // of the signal, summed up to each run
    odds.push_back(0);
    double cost = 0;
    for (const float power : d_profile) {
        cost += std::log1p(power);
    }
    for (const run& each : d_runs) {
        odds.push_back(odds.back() - cost);
        for (std::size_t k = 0; k < d_profile.size(); ++k) {
            odds.back() += each.scores[k] * d_profile[k] / (1 + d_profile[k]);
        }
    }
    std::pair<std::size_t, std::size_t> best{ 0, 0 };
    for (std::size_t end = 1, lowest = 0; end < odds.size(); ++end) {
        lowest = odds[end] < odds[lowest] ? end : lowest;
        if (odds[end] - odds[lowest] > odds[best.second] - odds[best.first]) {
            best = { lowest, end };
        }
    }
    // A fade in between may outweigh what lies beyond it, which is the signal all the
    // same.
    const auto alive = [&](std::size_t i) {
        constexpr double sure_odds = 20; // nats, which count each path about twice
        return odds[i + 1] - odds[i] > sure_odds;
    };
    for (std::size_t i = 0; i < d_runs.size(); ++i) {
        if (alive(i)) {
            best = { std::min(best.first, i), std::max(best.second, i + 1) };
        }
    }
    d_live = { best.first > 0 ? d_runs[best.first - 1].end : 0,
               best.second < d_runs.size() ? d_runs[best.second].begin : d_symbols };
}

double pilot_correlations::find_stretch(double pivot, double most) const
{
    // In samples at the far end: the step between two that are tried.
    constexpr double slip_step = 0.4;
    const double reach = std::max(pivot, 2 * static_cast<double>(d_symbols) - pivot);
    const auto steps = static_cast<int>(most * reach / slip_step);
    const auto delays = static_cast<std::ptrdiff_t>(d_profile.size());
    std::vector<float> sums(delays);
    std::pair best(-HUGE_VAL, 0.0);
    for (int step = -steps; step <= steps; ++step) {
        const double stretch = step * slip_step / reach;
        std::fill(sums.begin(), sums.end(), 0.0F);
        for (const run& each : d_runs) {
            const std::ptrdiff_t slip = std::lround(stretch * (each.time - pivot));
            for (std::ptrdiff_t k = std::max<std::ptrdiff_t>(0, -slip);
                 k < std::min(delays, delays - slip);
                 ++k) {
                sums[k] += each.scores[k + slip] - 1;
            }
        }
        double sharpness = 0;
        for (const float sum : sums) {
            sharpness += sum > 0 ? sum * sum : 0;
        }
        // Of two that are as sharp, the smaller is likelier.
        constexpr double preference = 0.02;
        best = std::max(
            best,
            std::pair(sharpness * (1 - preference * std::abs(stretch) / most), stretch));
    }
    return best.second;
}

//! The later run's channel times the conjugate of the earlier's.
std::vector<pilot_correlations::pair> pilot_correlations::pairs(double longest_lag) const
{
    std::vector<pair> found;
    waveform weighted;
    for (auto early = d_runs.begin(); early != d_runs.end(); ++early) {
        weighted = early->values;
        for (std::size_t i = 0; i < weighted.size(); ++i) {
            weighted[i] *= d_profile[i % d_profile.size()];
        }
        // The values are the correlations' conjugates.
        for (auto late = early + 1;
             late != d_runs.end() && early->begin >= d_live.first &&
             late->end <= d_live.second && late->time - early->time <= longest_lag;
             ++late) {
            found.push_back(
                { (early->time + late->time) / 2,
                  late->time - early->time,
                  inner(weighted.data(), late->values.data(), weighted.size()) });
        }
    }
    return found;
}

//! From a run to the next but one, since a probe may be two.
double pilot_correlations::usual_gap() const
{
    std::vector<double> gaps;
    for (std::size_t i = 2; i < d_runs.size(); ++i) {
        gaps.push_back(d_runs[i].time - d_runs[i - 2].time);
    }
    return median(gaps);
}

bool pilot_correlations::is_dense() const { return usual_gap() < least_carrier_step; }

std::optional<double> pilot_correlations::find_frequency() const
{
    std::vector<std::complex<double>> by_lag(static_cast<std::size_t>(near_lag) + 1);
    double longest = 0;
    for (const pair& each : pairs(near_lag)) {
        by_lag[static_cast<std::size_t>(each.lag)] += each.product;
        longest = std::max(longest, each.lag);
    }
    if (longest < near_lag / 2) {
        return std::nullopt;
    }
    std::pair best(-HUGE_VAL, 0.0);
    const auto steps = static_cast<int>(frequency_range / frequency_step);
    for (int step = -steps; step <= steps; ++step) {
        const auto turn = std::polar(1.0, -step * frequency_step);
        std::complex<double> sum = 0;
        for (std::size_t lag = by_lag.size(); lag-- > 0;) {
            sum = sum * turn + by_lag[lag];
        }
        best = std::max(best, std::pair(sum.real(), step * frequency_step));
    }
    return best.second;
}

double pilot_correlations::carrier_track::frequency_at(double time) const
{
    const auto last = static_cast<double>(frequencies.size() - 1);
    const double place = time / spacing - 0.5;
    const auto before = static_cast<std::size_t>(std::clamp(place, 0.0, last - 1));
    return frequencies[before] + (frequencies[before + 1] - frequencies[before]) *
                                     (place - static_cast<double>(before));
}

/*
 * Runs that are far apart give the frequency only to within a whole turn between them. So
 * each step is measured about what the steps before it predict.
 */
pilot_correlations::carrier_track
pilot_correlations::follow_frequency(double start, double doppler) const
{
    const double gap = usual_gap();
    const double spacing = std::max(least_carrier_step, gap);
    const auto steps =
        std::max<std::size_t>(2,
                              static_cast<std::size_t>(std::ceil(
                                  2 * static_cast<double>(d_symbols) / spacing)));
    std::vector<std::vector<pair>> by_step(steps);
    std::vector<double> information(steps);
    for (const pair& each : pairs(std::max(near_lag, gap + near_lag / 2))) {
        const auto step = static_cast<std::size_t>(each.time / spacing);
        by_step[step].push_back(each);
        information[step] += std::abs(each.product) * each.lag * each.lag;
    }
    const std::vector<double> strengths = information;
    const double usual =
        std::inner_product(
            strengths.begin(), strengths.end(), strengths.begin(), 1e-100) /
        std::reduce(strengths.begin(), strengths.end(), 1e-50);
    // Noise turns each run's phase, by less the more the strongest path stands out.
    const double snr = *std::max_element(d_profile.begin(), d_profile.end());
    const double noise =
        (2 * snr + 1) / (2 * snr * snr) / (spacing * std::max(gap, near_lag / 2));
    for (double& each : information) {
        each /= usual * (step_deviation * step_deviation + doppler * doppler + noise);
    }
    const double slope = std::pow(drift_deviation * spacing, 2);
    track_smoother smoother;
    smoother.prepare(
        information,
        track_smoother::wandering({ start_deviation * start_deviation, slope, 0 },
                                  slope * spacing / drift_time));
    std::vector<track_smoother::value> track;
    smoother.smooth(
        [&](std::size_t b, track_smoother::value predicted) {
            const double about = start + predicted.real();
            std::complex<double> sum = 0;

            for (const pair& each : by_step[b]) {
                sum += each.lag * each.product * std::polar(1.0, -about * each.lag);
            }

            return information[b] *
                   (predicted.real() + sum.imag() / (strengths[b] + 1e-30));
        },
        track);
    carrier_track found{ {}, spacing };
    for (const auto value : track) {
        found.frequencies.push_back(start + value.real());
    }
    return found;
}

} // namespace gr::sise
