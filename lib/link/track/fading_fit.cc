// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/track/fading_fit.h"

#include "link/track/tap_support.h"

#include <numeric>

namespace gr::sise {
namespace {

//! In samples. Straight lines then follow an rms Doppler of 0.003 cycles a symbol to
//! within -33 dB.
constexpr std::size_t least_spacing = 64;
//! Longer channels get knots further apart, since they cannot be followed as fast.
constexpr std::size_t knots_a_window = 4;

//! Speeds go from 0.003 to 1.5 radians a knot, in steps of the root of 2.
constexpr int speeds = 19;
double speed_of(int step) { return 0.003 * std::exp2(step / 2.0); }
//! A steady channel is tried against every third speed.
constexpr int coarse_speeds = 3;

//! The speed is judged by the strongest taps: so many, or more until they hold this share
//! of the energy.
constexpr std::size_t least_witnesses = 4;
constexpr std::size_t most_witnesses = 32;
constexpr double witness_share = 0.6;

//! Taps whose powers are within this factor share a smoother, at a cost of under 1 %.
constexpr double class_ratio = 1.5;
constexpr int power_rounds = 3;
//! In nats, summed over a tap and its neighbours: to be kept within the channel's span,
//! and to widen that. Noise reaches the second about once in 10^4 taps.
constexpr double kept_evidence = 1;
constexpr double spanning_evidence = 12;
constexpr std::size_t evidence_reach = 2;

//! The solution is near enough when this share is left of the error that noise causes.
constexpr double solved_share = 0.1;
constexpr int most_steps = 20;
//! A step is near 1. This long, it comes from rounding, and the next would be longer.
constexpr double longest_step = 1e3;

std::vector<std::size_t> strongest_taps(const channel_track& track)
{
    std::vector<std::size_t> order(track.end - track.begin);
    std::iota(order.begin(), order.end(), track.begin);
    std::sort(order.begin(), order.end(), [&track](std::size_t a, std::size_t b) {
        return std::pair(track.power[a], a) > std::pair(track.power[b], b);
    });
    std::size_t count = 0;
    for (double held = 0;
         count < std::min(order.size(), most_witnesses) &&
         (count < least_witnesses || held < witness_share * track.energy);) {
        held += track.power[order[count++]];
    }
    order.resize(count);
    return order;
}

double mean_power(const channel_track& track, const std::vector<std::size_t>& taps)
{
    double sum = 0;
    for (const std::size_t k : taps) {
        sum += track.power[k];
    }
    return sum / static_cast<double>(taps.size());
}

//! a += gain * b, and the real part of their inner product, over a filter's taps.
void add_scaled(const varying_filter& range,
                tap_table& a,
                double gain,
                const tap_table& b)
{
    for (std::size_t row = 0; row < a.size(); ++row) {
        for (std::size_t k = range.begin; k < range.end; ++k) {
            a[row][k] += static_cast<float>(gain) * b[row][k];
        }
    }
}

double table_product(const varying_filter& range, const tap_table& a, const tap_table& b)
{
    double sum = 0;
    for (std::size_t row = 0; row < a.size(); ++row) {
        sum += inner(&a[row][range.begin], &b[row][range.begin], range.end - range.begin)
                   .real();
    }
    return sum;
}

void weigh_by(waveform& values, const std::vector<float>& weights)
{
    volk_32fc_32f_multiply_32fc(
        values.data(), values.data(), weights.data(), values.size());
}

} // namespace

fading_fit::fading_fit(const burst_geometry& burst)
    : d_filter{ burst.model_samples(),
                least_spacing *
                    std::max<std::size_t>(
                        1, burst.window_samples() / knots_a_window / least_spacing),
                0,
                0 },
      d_window(burst.window_samples())
{
}

double fading_fit::speed() const
{
    return speed_of(d_speed) / static_cast<double>(d_filter.spacing);
}

void fading_fit::weigh(const channel_track& track, const evidence& seen)
{
    std::vector<float> information(d_filter.samples);
    d_weighted.resize(d_filter.samples);
    float misfit = 0;
    float total = 1e-30F;
    for (std::size_t i = 0; i < d_filter.samples; ++i) {
        const cfloat residual = seen.samples[i] - track.expected[i];
        d_weighted[i] = seen.weights[i] * residual;
        information[i] = seen.weights[i] * seen.known_power[i];
        misfit += information[i] * seen.weights[i] * std::norm(residual);
        total += information[i];
    }
    d_misfit = std::max(1.0F, misfit / total);
    d_information = d_filter.gather(information);
}

//! Each knot's own estimate of each tap, if the symbols were white and the others right.
void fading_fit::measure(const channel_track& track,
                         const evidence& seen,
                         varying_filter range)
{
    d_measured.resize(range.knots(), waveform(d_window));
    range.correlate(d_weighted, seen.symbols.means(), d_measured);
    for (std::size_t b = 0; b < d_measured.size(); ++b) {
        const waveform& taps = track.taps[track.fading() ? b : 0];
        for (std::size_t k = range.begin; k < range.end; ++k) {
            d_measured[b][k] += static_cast<float>(d_information[b]) * taps[k];
        }
    }
}

//! The other taps' errors are noise to each, and the misfit measures those.
double fading_fit::witness_likelihood(const std::vector<std::size_t>& witnesses,
                                      double power,
                                      double speed)
{
    d_smoother.prepare(d_information, track_smoother::fading(power / d_misfit, speed));
    const double scale = 1 / std::sqrt(d_misfit);
    double sum = 0;
    for (const std::size_t k : witnesses) {
        sum += d_smoother.smooth(
            [&](std::size_t b, auto) {
                return scale * std::complex<double>(d_measured[b][k]);
            },
            d_track);
    }
    return sum;
}

bool fading_fit::shows_fading(const channel_track& track,
                              const evidence& seen,
                              double odds)
{
    weigh(track, seen);
    const auto witnesses = strongest_taps(track);
    varying_filter range = d_filter;
    range.begin = *std::min_element(witnesses.begin(), witnesses.end());
    range.end = *std::max_element(witnesses.begin(), witnesses.end()) + 1;
    measure(track, seen, range);
    const double power = mean_power(track, witnesses);
    // Neighbouring taps have much the same errors, and so repeat one another's evidence.
    double best = witness_likelihood(witnesses, power, 0) + odds * track.peakiness;
    d_speed = -1;
    for (int step = 1; step < speeds; step += coarse_speeds) {
        if (const double found = witness_likelihood(witnesses, power, speed_of(step));
            found > best) {
            best = found;
            d_speed = step;
        }
    }
    return d_speed >= 0;
}

fading_fit::power_class& fading_fit::class_for(double power)
{
    const auto index =
        static_cast<int>(std::lround(std::log(power + 1e-30) / std::log(class_ratio)));
    const auto [place, added] = d_classes.try_emplace(index);
    power_class& found = place->second;
    if (added) {
        found.smoother.prepare(
            d_information,
            track_smoother::fading(std::pow(class_ratio, index), speed_of(d_speed)));
        found.variances = found.smoother.variances();
        found.freedom = std::inner_product(
            d_information.begin(), d_information.end(), found.variances.begin(), 1e-30);
    }
    return found;
}

//! By MacKay's fixed point for the evidence, with each tap pooled with its neighbours.
void fading_fit::fit_powers(channel_track& track)
{
    const double information =
        std::accumulate(d_information.begin(), d_information.end(), 1e-30);
    const double freedom =
        1 + speed_of(d_speed) / M_PI * static_cast<double>(d_information.size());
    const std::size_t begin = d_filter.begin;
    const std::size_t end = d_filter.end;
    const double scale = 1 / std::sqrt(d_misfit);
    d_powers.assign(d_window, 0.0);
    for (std::size_t k = begin; k < end; ++k) {
        d_powers[k] = std::max(track.power[k] / d_misfit, freedom / information);
    }
    std::vector<float> evidences(d_window);
    for (int round = 0; round < power_rounds; ++round) {
        std::vector<double> energies(d_window + 2);
        std::vector<double> freedoms(d_window + 2);
        for (std::size_t k = begin; k < end; ++k) {
            power_class& kind = class_for(d_powers[k]);
            const double likelihood = kind.smoother.smooth(
                [&](std::size_t b, auto) {
                    return scale * std::complex<double>(d_measured[b][k]);
                },
                d_track);
            double norm = likelihood + kind.smoother.log_determinant();
            for (std::size_t b = 0; b < d_track.size(); ++b) {
                norm -= d_information[b] * std::norm(d_track[b]);
            }
            evidences[k] = static_cast<float>(likelihood);
            energies[k + 1] = std::max(0.0, norm) * d_powers[k];
            freedoms[k + 1] = kind.freedom;
        }
        for (std::size_t k = begin; k < end; ++k) {
            const auto pooled = [k](const std::vector<double>& values) {
                return values[k] + 4 * values[k + 1] + values[k + 2];
            };
            d_powers[k] = pooled(energies) / pooled(freedoms);
        }
    }
    track.begin = std::max_element(d_powers.begin(), d_powers.end()) - d_powers.begin();
    track.end = track.begin + 1;
    const std::size_t strongest = track.begin;
    for (std::size_t k = begin; k < end; ++k) {
        const float near =
            (2 * evidence_reach + 1) * local_mean(evidences, k, evidence_reach);
        d_powers[k] *= near > kept_evidence || k == strongest ? d_misfit : 0;
        if (near > spanning_evidence && evidences[k] > kept_evidence) {
            track.begin = std::min(track.begin, k);
            track.end = std::max(track.end, k + 1);
        }
    }
    d_filter.begin = track.begin -= track.begin % 2;
    d_filter.end = track.end += track.end % 2;
}

//! \param prior_pull receives the prior's precision times `out`, which comes for free
void fading_fit::precondition(const tap_table& in, tap_table& out, tap_table& prior_pull)
{
    out.resize(in.size(), waveform(d_window));
    prior_pull.resize(in.size(), waveform(d_window));
    for (std::size_t k = d_filter.begin; k < d_filter.end; ++k) {
        if (d_powers[k] == 0) {
            continue;
        }
        const auto given = [&](std::size_t b, auto) {
            return std::complex<double>(in[b][k]);
        };
        class_for(d_powers[k]).smoother.smooth(given, d_track);
        for (std::size_t b = 0; b < in.size(); ++b) {
            out[b][k] = cfloat(d_track[b]);
            prior_pull[b][k] = cfloat(given(b, 0) - d_information[b] * d_track[b]);
        }
    }
}

void fading_fit::solve(channel_track& track, const evidence& seen)
{
    double freedom = 0;
    d_errors.assign(d_filter.knots(), 0.0);
    for (std::size_t k = d_filter.begin; k < d_filter.end; ++k) {
        if (d_powers[k] > 0) {
            const power_class& kind = class_for(d_powers[k]);
            freedom += kind.freedom;
            std::transform(d_errors.begin(),
                           d_errors.end(),
                           kind.variances.begin(),
                           d_errors.begin(),
                           std::plus<>());
        }
    }
    track.freedom = freedom;
    tap_table step_pull;
    track.taps.clear();
    precondition(d_measured, track.taps, step_pull);
    d_filter.apply(track.taps, seen.symbols.means(), track.expected);
    d_weighted = seen.samples;
    subtract_from(d_weighted, track.expected);
    weigh_by(d_weighted, seen.weights);
    tap_table& gradient = d_measured;
    d_filter.correlate(d_weighted, seen.symbols.means(), gradient);
    add_scaled(d_filter, gradient, -1, step_pull);

    tap_table step;
    tap_table next;
    tap_table next_pull;
    tap_table curvature;
    waveform moved;
    double before = 0;
    for (int count = 0; count < most_steps; ++count) {
        precondition(gradient, next, next_pull);
        const double left = table_product(d_filter, gradient, next);
        if (!(left > solved_share * freedom)) {
            break;
        }
        if (count > 0) {
            add_scaled(d_filter, next, left / before, step);
            add_scaled(d_filter, next_pull, left / before, step_pull);
        }
        std::swap(step, next);
        std::swap(step_pull, next_pull);
        before = left;
        d_filter.apply(step, seen.symbols.means(), moved);
        d_weighted = moved;
        weigh_by(d_weighted, seen.weights);
        d_filter.correlate(d_weighted, seen.symbols.means(), curvature);
        add_scaled(d_filter, curvature, 1, step_pull);
        const double length = left / table_product(d_filter, step, curvature);
        if (!(length > 0 && length < longest_step)) {
            break;
        }
        add_scaled(d_filter, track.taps, length, step);
        add_scaled(d_filter, gradient, -length, curvature);
        for (std::size_t i = 0; i < moved.size(); ++i) {
            track.expected[i] += static_cast<float>(length) * moved[i];
        }
    }
}

void fading_fit::resume(channel_track& track, const evidence& seen, double edge)
{
    for (d_speed = 0; d_speed + 1 < speeds && speed() < edge;) {
        ++d_speed;
    }
    weigh(track, seen);
    d_filter.begin = track.begin;
    d_filter.end = track.end;
    measure(track, seen, d_filter);
    d_powers.assign(track.power.begin(), track.power.end());
    d_classes.clear();
    track.spacing = d_filter.spacing;
    solve(track, seen);
}

void fading_fit::update(channel_track& track, const evidence& seen, bool search)
{
    weigh(track, seen);
    d_filter.begin = search ? 0 : track.begin - std::min(track.begin, spare_delays);
    d_filter.end = search ? d_window : std::min(d_window, track.end + spare_delays);
    if (!search) {
        d_filter.begin = std::clamp(track.allowed.first, d_filter.begin, track.begin);
        d_filter.end = std::clamp(track.allowed.second, track.end, d_filter.end);
    }
    measure(track, seen, d_filter);

    const auto witnesses = strongest_taps(track);
    const double power = mean_power(track, witnesses);
    double best = -HUGE_VAL;
    for (int step = std::max(0, d_speed - coarse_speeds),
             last = std::min(speeds - 1, d_speed + coarse_speeds);
         step <= last;
         ++step) {
        if (const double found = witness_likelihood(witnesses, power, speed_of(step));
            found > best) {
            best = found;
            d_speed = step;
        }
    }
    d_classes.clear();
    fit_powers(track);
    track.spacing = d_filter.spacing;
    solve(track, seen);
}

} // namespace gr::sise
