// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/track/synchronizer.h"

#include "model/statistics.h"
#include "simd/convolve.h"
#include "tune/resampler.h"

#include <numeric>

namespace gr::sise {
namespace {

//! By which the slope of phase or timing may walk in a block, in radians or samples
//! squared. The steps are 12 dB, and the first is no walk.
constexpr std::array<double, 8> walks{ 0, 6e-8, 1e-6, 1.6e-5, 2e-4, 3e-3, 4e-2, 0.5 };
//! Timing is measured by a slope, which holds over a fraction of a symbol only.
constexpr std::size_t timing_walks = 5;
constexpr std::size_t coarse_stride = 3;
//! A walk must be this much likelier than none, in nats.
constexpr double wander_odds = 5;
//! From this information on, a block's phase is read as an angle. Below it, noise could
//! wrap that round, and its sine serves.
constexpr double sure_phase = 20;
//! In samples. A smaller change in timing leaves the signal within -30 dB.
constexpr double negligible_delay = 0.03;

//! Of the median sample, or 50 dB. A larger one would set the level and the DC.
constexpr float gross_outlier = 300;
constexpr std::size_t open_parts = 8;
//! Of the burst's peak. A larger sample in the margins is another burst's.
constexpr float foreign_sample = 4;
//! Of the samples' deviation. Unscrambled data with a larger mean has one of its own.
constexpr double own_mean = 0.4;

//! Short enough for a dozen in a burst, and for a phase noise of 0.01 rad a sample.
std::size_t tracking_block(const burst_geometry& burst)
{
    constexpr std::size_t unit = 16;
    constexpr std::size_t most_units = 6;
    constexpr std::size_t least_blocks = 12;
    return 2 * unit *
           std::clamp<std::size_t>(burst.symbols / least_blocks / unit, 1, most_units);
}

//! Its errors are 60 dB down, so that a strong tone does not smear.
const simd::polyphase_bank& fine_interpolator()
{
    static const simd::polyphase_bank bank = low_pass_bank({ 0.5, 8 }, 1024);
    return bank;
}

float size_of(cfloat sample) { return std::abs(sample.real()) + std::abs(sample.imag()); }

//! A variance that says nothing of a track's level, whatever the information's scale.
double unknown_level(const std::vector<double>& information)
{
    return 100 + 1e6 / std::accumulate(information.begin(), information.end(), 1.0);
}

} // namespace

std::vector<std::vector<float>> sample_precisions(const burst_geometry& burst,
                                                  const sensor_tracks& tracks,
                                                  const std::vector<float>& weights)
{
    // What is unknown of the symbols is the same on every sensor, and does not average
    // out.
    const auto [begin, end] = burst_span(burst, tracks);
    std::vector<float> spread(burst.model_samples(), 1.0F);
    for (const channel_track& track : tracks) {
        const auto gain = static_cast<float>(track.peakiness / track.noise_var);
        for (std::size_t i = begin; i < end; ++i) {
            spread[i] += gain * track.interference[i];
        }
    }
    std::vector<std::vector<float>> precisions;
    for (const channel_track& track : tracks) {
        auto& own = precisions.emplace_back(spread.size());
        const auto scale = static_cast<float>(1 / track.noise_var);
        for (std::size_t i = begin; i < end; ++i) {
            own[i] = scale / spread[i];
        }
        std::transform(weights.begin(),
                       weights.end(),
                       own.begin(),
                       own.begin(),
                       std::multiplies<>());
    }
    return precisions;
}

synchronizer::synchronizer(const burst_geometry& burst)
    : d_burst(burst),
      d_block(tracking_block(burst)),
      d_blocks(std::max<std::size_t>(2, (burst.model_samples() + d_block - 1) / d_block)),
      d_margin(burst.slack + 2 * d_block +
               static_cast<std::size_t>(2 * most_stretch *
                                        static_cast<double>(burst.model_samples()))),
      d_interpolator(fine_interpolator()),
      d_rotor(burst.model_samples())
{
}

void synchronizer::load_sensor(sensor& to,
                               const waveform& samples,
                               bool white_symbols) const
{
    // The margins may hold a much stronger burst, which must not set the DC or the level.
    const std::size_t begin = d_burst.slack + 2 * d_burst.lead;
    waveform own(&samples[begin], &samples[begin + 2 * d_burst.symbols]);
    // An open burst may be silence for the most part, so there the loudest part counts.
    const std::size_t parts = d_burst.open_start ? open_parts : 1;
    float usual = 0;
    for (std::size_t part = 0; part < parts; ++part) {
        usual =
            std::max(usual,
                     sampled_median(own.size() * part / parts,
                                    own.size() * (part + 1) / parts,
                                    [&own](std::size_t i) { return size_of(own[i]); }));
    }
    const float gross = usual > 0 ? gross_outlier * usual : HUGE_VALF;
    std::replace_if(
        own.begin(),
        own.end(),
        [gross](cfloat sample) { return size_of(sample) > gross; },
        0.0F);
    cfloat mean = mean_of(own.data(), own.size());
    const cfloat early =
        d_burst.preamble > 0 ? mean_of(own.data(), 2 * d_burst.preamble) : mean;
    to.level = standardize(own);
    const float bias = std::abs(early - mean);
    if (!white_symbols && bias > own_mean * to.level *
                                     std::sqrt(energy(own.data(), own.size()) /
                                               static_cast<double>(own.size()))) {
        mean = early;
        to.level += bias;
    }
    to.raw.assign(d_burst.model_samples() + 2 * d_margin, 0.0F);
    std::transform(samples.begin(),
                   samples.end(),
                   &to.raw[d_margin - d_burst.slack],
                   [mean, scale = 1 / to.level](cfloat sample) {
                       const cfloat value = (sample - mean) * scale;
                       return size_of(value) < foreign_sample ? value : 0.0F;
                   });
    to.dc = 0;
    to.steps.clear();
}

void synchronizer::load(const cfloat* samples, std::size_t sensors, bool white_symbols)
{
    d_sensors.resize(sensors);
    d_aligned.resize(sensors, waveform(d_burst.model_samples()));
    waveform one(samples, samples + d_burst.cut_samples());
    for (std::size_t p = 0; p < sensors; ++p) {
        for (std::size_t i = 0; i < one.size() && sensors > 1; ++i) {
            one[i] = samples[i * sensors + p];
        }
        load_sensor(d_sensors[p], one, white_symbols);
    }
    d_applied_delays.clear();
}

void synchronizer::start(double frequency, double stretch, double delay)
{
    d_frequency = frequency;
    d_drift = 0;
    d_stretch = stretch;
    d_delay =
        delay + stretch * (d_burst.anchor() - 2 * static_cast<double>(d_burst.lead));
    straighten();
}

void synchronizer::straighten()
{
    d_phases.assign(d_blocks, 0.0);
    d_delays.assign(d_blocks, 0.0);
    d_wanders = false;
    align();
}

void synchronizer::correct(const correction& change)
{
    d_frequency += change.frequency;
    d_drift += change.drift;
    d_stretch += change.stretch;
    for (std::size_t p = 0; p < change.dc.size(); ++p) {
        d_sensors[p].dc += change.dc[p];
    }
    align();
}

void synchronizer::set_gain_steps(std::size_t sensor, std::vector<gain_step> steps)
{
    d_sensors[sensor].steps = std::move(steps);
    align();
}

double synchronizer::centre(std::size_t block) const
{
    return (static_cast<double>(block) + 0.5) * static_cast<double>(d_block);
}

template <typename Visit>
void synchronizer::each_stretch(Visit visit) const
{
    const std::size_t count = d_burst.model_samples();
    for (std::size_t b = 0, begin = 0; begin < count; ++b) {
        const std::size_t end =
            b + 2 < d_blocks ? std::min(count, (b + 1) * d_block + d_block / 2) : count;
        visit(b, begin, end);
        begin = end;
    }
}

void synchronizer::retime()
{
    const auto block = static_cast<double>(d_block);
    // The ends run on for up to a block past the outermost centres.
    const double most = static_cast<double>(d_margin - d_interpolator.reach) - block;
    std::vector<double> delays(d_blocks);
    double moved = d_applied_delays.empty() ? HUGE_VAL : 0;
    double largest = 0;
    for (std::size_t b = 0; b < d_blocks; ++b) {
        const double wanted =
            d_delay + d_stretch * (centre(b) - d_burst.anchor()) + d_delays[b].real();
        delays[b] = std::isfinite(wanted) ? std::clamp(wanted, -most, most) : 0;
        if (b > 0) {
            delays[b] = std::clamp(
                delays[b], delays[b - 1] - block / 4, delays[b - 1] + block / 4);
        }
        largest = std::max(largest, std::abs(delays[b]));
        if (!d_applied_delays.empty()) {
            moved = std::max(moved, std::abs(delays[b] - d_applied_delays[b]));
        }
    }
    if (moved < negligible_delay) {
        return;
    }
    d_applied_delays =
        largest < negligible_delay ? std::vector<double>(d_blocks) : delays;
    for (sensor& each : d_sensors) {
        each.timed.assign(&each.raw[d_margin],
                          &each.raw[d_margin + d_burst.model_samples()]);
        if (largest < negligible_delay) {
            continue;
        }
        each_stretch([&](std::size_t b, std::size_t begin, std::size_t end) {
            const double slope = (delays[b + 1] - delays[b]) / block;
            simd::interpolate(d_interpolator,
                              each.raw.data(),
                              static_cast<double>(d_margin + begin) + delays[b] +
                                  slope * (static_cast<double>(begin) - centre(b)),
                              1 + slope,
                              end - begin,
                              &each.timed[begin]);
        });
    }
}

void synchronizer::align()
{
    retime();
    const auto phase_at = [this](std::size_t b) {
        const double time = centre(b) - d_burst.anchor();
        return (d_frequency + d_drift * time / 2) * time + d_phases[b].real();
    };
    each_stretch([&](std::size_t b, std::size_t begin, std::size_t end) {
        const double slope =
            (phase_at(b + 1) - phase_at(b)) / static_cast<double>(d_block);
        const double phase =
            phase_at(b) + slope * (static_cast<double>(begin) - centre(b));
        simd::make_phasors(-phase, -slope, end - begin, &d_rotor[begin]);
    });
    for (std::size_t p = 0; p < d_sensors.size(); ++p) {
        const sensor& from = d_sensors[p];
        waveform& to = d_aligned[p];
        to = from.timed;
        simd::take_off(to.data(), to.size(), from.dc);
        volk_32fc_x2_multiply_32fc(to.data(), to.data(), d_rotor.data(), to.size());
        for (std::size_t s = 0; s < from.steps.size(); ++s) {
            std::for_each(
                &to[from.steps[s].begin],
                to.data() +
                    (s + 1 < from.steps.size() ? from.steps[s + 1].begin : to.size()),
                [scale = 1 / from.steps[s].gain](cfloat& sample) { sample *= scale; });
        }
    }
}

void synchronizer::update(const sensor_streams& samples,
                          const sensor_tracks& tracks,
                          const std::vector<std::vector<float>>& weights,
                          bool coarse)
{
    const std::size_t count = d_burst.model_samples();
    waveform matches(d_blocks);
    std::vector<double> phase_information(d_blocks);
    std::vector<double> lateness(d_blocks);
    std::vector<double> timing_information(d_blocks);
    waveform weighted(count);
    for (std::size_t p = 0; p < tracks.size(); ++p) {
        const waveform& expected = tracks[p].expected;
        waveform residual = samples[p];
        subtract_from(residual, expected);
        // Calls add(block, the weighted inner product of the regressor with itself, and
        // with the values).
        const auto regress =
            [&](const waveform& values, const waveform& regressor, auto add) {
                volk_32fc_32f_multiply_32fc(
                    weighted.data(), regressor.data(), weights[p].data(), count);
                for (std::size_t b = 0, begin = 0; begin < count; ++b, begin += d_block) {
                    const std::size_t length = std::min(d_block, count - begin);
                    add(b,
                        inner(&regressor[begin], &weighted[begin], length).real(),
                        inner(&values[begin], &weighted[begin], length));
                }
            };
        regress(samples[p], expected, [&](std::size_t b, float own, cfloat match) {
            phase_information[b] += 2 * own;
            matches[b] += 2.0F * match;
        });
        regress(
            residual, derivative(expected), [&](std::size_t b, float own, cfloat match) {
                timing_information[b] += 2 * own;
                lateness[b] -= 2 * match.real();
            });
        float total = 0;
        volk_32f_accumulator_s32f(&total, weights[p].data(), count);
        volk_32fc_32f_multiply_32fc(
            weighted.data(), d_rotor.data(), weights[p].data(), count);
        d_sensors[p].dc +=
            inner(residual.data(), weighted.data(), count) / (total + 1e-30F);
    }
    d_wanders = false;
    update_phase(matches, phase_information, coarse ? coarse_stride : 1);
    update_timing(lateness, timing_information, coarse ? coarse_stride : 1);
    align();
}

/*
 * A wandering phase is measured about the filter's own prediction, which unwraps it. The
 * walks are compared by Laplace's approximation to their evidence.
 */
void synchronizer::update_phase(const waveform& matches,
                                const std::vector<double>& information,
                                std::size_t stride)
{
    const auto block = static_cast<double>(d_block);
    const track_smoother::vector start{ unknown_level(information),
                                        d_variances.frequency * std::pow(block, 2),
                                        d_variances.drift * std::pow(block, 4) };
    std::vector<double> sizes(d_blocks);
    std::vector<double> angles(d_blocks);
    for (std::size_t b = 0; b < d_blocks; ++b) {
        sizes[b] = std::abs(matches[b]);
        angles[b] = std::arg(matches[b]) + d_phases[b].real();
    }
    const track before = d_phases;
    std::vector<double> weighted(d_blocks);
    track phases;
    double best = -HUGE_VAL;
    for (std::size_t i = 0; i < walks.size(); i += stride) {
        const double walk = walks.at(i);
        d_smoother.prepare(information, track_smoother::wandering(start, walk));
        d_smoother.smooth(
            [&](std::size_t b, track_smoother::value predicted) {
                const double about = (walk > 0 ? predicted : before[b]).real();
                const double error = std::remainder(angles[b] - about, 2 * M_PI);
                return weighted[b] =
                           information[b] * about + (information[b] > sure_phase
                                                         ? information[b] * error
                                                         : sizes[b] * std::sin(error));
            },
            phases);
        double evidence =
            -d_smoother.log_determinant() / 2 - (walk > 0 ? wander_odds : 0);
        for (std::size_t b = 0; b < d_blocks; ++b) {
            const double phase = phases[b].real();
            evidence += sizes[b] * std::cos(angles[b] - phase) -
                        phase * (weighted[b] - information[b] * phase) / 2;
        }
        if (evidence > best) {
            best = evidence;
            d_phases = phases;
            d_wanders = walk > 0;
        }
    }
}

//! The delay at the anchor belongs to the taps.
void synchronizer::update_timing(const std::vector<double>& lateness,
                                 const std::vector<double>& information,
                                 std::size_t stride)
{
    const track_smoother::vector start{ unknown_level(information),
                                        d_variances.stretch *
                                            std::pow(static_cast<double>(d_block), 2),
                                        0 };
    track delays;
    double best = -HUGE_VAL;
    for (std::size_t i = 0; i < timing_walks; i += stride) {
        d_smoother.prepare(information, track_smoother::wandering(start, walks.at(i)));
        const double evidence = d_smoother.smooth(
                                    [&](std::size_t b, auto) {
                                        const double applied =
                                            d_applied_delays[b] - d_delay -
                                            d_stretch * (centre(b) - d_burst.anchor());
                                        return information[b] * applied + lateness[b];
                                    },
                                    delays) /
                                    2 -
                                (i > 0 ? wander_odds : 0);
        if (evidence > best) {
            best = evidence;
            d_delays = delays;
            d_wanders |= i > 0;
        }
    }
    const double place = std::clamp(d_burst.anchor() / static_cast<double>(d_block) - 0.5,
                                    0.0,
                                    static_cast<double>(d_blocks - 2));
    const auto b = static_cast<std::size_t>(place);
    const auto held =
        d_delays[b] + (d_delays[b + 1] - d_delays[b]) * (place - std::floor(place));
    for (auto& delay : d_delays) {
        delay -= held;
    }
}

double synchronizer::carrier_offset() const
{
    const double span = centre(d_blocks - 1) - centre(0);
    const double middle = static_cast<double>(2 * d_burst.lead + d_burst.symbols);
    const double frequency = d_frequency + d_drift * (middle - d_burst.anchor()) +
                             (d_phases.back() - d_phases.front()).real() / span;
    return frequency * (1 + clock_offset()) / M_PI;
}

double synchronizer::clock_offset() const
{
    const double span = centre(d_blocks - 1) - centre(0);
    return 1 / (1 + d_stretch + (d_delays.back() - d_delays.front()).real() / span) - 1;
}

} // namespace gr::sise
