// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/acquire/preamble_fit.h"

#include "link/acquire/predictability.h"
#include "tune/resampler.h"

namespace gr::sise {
namespace {

constexpr int most_fit_rounds = 6;
//! At the preamble's ends, in radians and in samples: the most that one round moves,
//! which is where the linear model ends, and the least that is worth another.
constexpr double largest_turn = 1;
constexpr double largest_slip = 0.8;
constexpr double negligible_turn = 0.01;
constexpr double negligible_slip = 0.04;
//! Samples' worth of power that a predictor leaves at the two ends, with a margin.
constexpr double end_samples = 4;
//! Of the residual's energy. More DC than this would pass for interference.
constexpr double visible_dc = 0.03;

waveform phase_of(const waveform& samples, std::size_t phase)
{
    waveform taken(samples.size() / 2);
    for (std::size_t t = 0; t < taken.size(); ++t) {
        taken[t] = samples[2 * t + phase];
    }
    return taken;
}

//! The share of the samples that their power fills, counted as 1 from what a steady
//! signal has. Taps can fit anything that is no longer than they are.
double evenness_of(const waveform& samples)
{
    constexpr std::size_t parts = 6;
    constexpr double usual = 0.8;
    const std::size_t length = samples.size() / parts;
    double sum = 0;
    double squares = 1e-300;
    for (std::size_t part = 0; part < parts; ++part) {
        const double power = energy(&samples[part * length], length);
        sum += power;
        squares += power * power;
    }
    return std::min(1.0, sum * sum / (parts * squares) / usual);
}

//! The posterior mean, under the likelier of two clocks' usual ratio and motion.
double believed_stretch(double measured, double variance)
{
    const double usual = usual_stretch * usual_stretch;
    const bool moving = measured * measured > 2 * motion_odds * (variance + usual);
    return std::clamp(moving ? measured : measured * usual / (variance + usual),
                      -most_stretch,
                      most_stretch);
}

} // namespace

struct preamble_fit::sensor_state {
    waveform seen;
    std::array<waveform, 2> taps;
    waveform residual;
    cfloat dc;
};

//! Of the log-likelihood, for the frequency and the stretch.
struct preamble_fit::normal_equations {
    std::array<double, 2> slope{};
    std::array<double, 2> curvature{ 1e-30, 1e-30 };
    double coupling = 0;
};

// The rows start with the first strong tap. Earlier ones could hold another burst.
preamble_fit::preamble_fit(const burst_geometry& burst, const waveform& preamble)
    : d_burst(burst),
      d_first(burst.lead - 1),
      d_rows(preamble.size()),
      d_solver(preamble, burst.window, d_first),
      d_interpolator(low_pass_bank({ 0.5, 8 })),
      d_predictable(is_predictable(preamble)),
      d_predictor_order(predictor_order(d_rows))
{
    // A preamble that is predictable throughout cannot be told from a tone.
    if (const auto [first, end] = marking_stretch(preamble);
        d_predictable && end - first == d_rows) {
        d_predictor_order = 0;
    }
}

double preamble_fit::spare_rows() const
{
    return static_cast<double>(d_rows - d_burst.window);
}

void preamble_fit::align(const waveform& samples,
                         const acquisition& found,
                         waveform& out) const
{
    const auto rows = static_cast<double>(d_rows);
    out.assign(&samples[2 * d_first], samples.data() + span());
    if (found.stretch != 0) {
        const std::size_t margin =
            d_interpolator.reach + 2 +
            static_cast<std::size_t>(std::abs(found.stretch) * rows);
        waveform padded(2 * margin + span());
        std::copy_n(
            samples.begin(), std::min(samples.size(), span() + margin), &padded[margin]);
        simd::interpolate(d_interpolator,
                          padded.data(),
                          static_cast<double>(margin + 2 * d_first) -
                              found.stretch * rows,
                          1 + found.stretch,
                          out.size(),
                          out.data());
    }
    rotate(out.data(), found.frequency * rows, -found.frequency, out.size(), out.data());
}

void preamble_fit::explain(const waveform& seen,
                           std::array<waveform, 2>& taps,
                           waveform& out) const
{
    out.resize(seen.size());
    waveform explained;
    for (std::size_t phase = 0; phase < 2; ++phase) {
        d_solver.solve(phase_of(seen, phase), taps.at(phase), explained);
        for (std::size_t t = 0; t < d_rows; ++t) {
            out[2 * t + phase] = explained[t];
        }
    }
}

//! \param frequency by which DC has been turned, in all
void preamble_fit::fit_sensor(sensor_state& state,
                              double frequency,
                              normal_equations& sums) const
{
    const auto rows = static_cast<double>(d_rows);
    const std::size_t count = 2 * d_rows;
    waveform explained;
    explain(state.seen, state.taps, explained);
    state.residual = state.seen;
    subtract_from(state.residual, explained);
    // The burst's own mean was taken for DC. That is much with a predictable preamble,
    // and with any other it shows at a high SNR.
    waveform dc(count, 1.0F);
    rotate(dc.data(), frequency * rows, -frequency, count, dc.data());
    state.dc = 0;
    if (d_predictable || std::norm(inner(state.residual.data(), dc.data(), count)) >
                             visible_dc * static_cast<double>(count) *
                                 energy(state.residual.data(), count)) {
        std::array<waveform, 2> dc_taps;
        explain(dc, dc_taps, explained);
        subtract_from(explained, dc);
        state.dc = -inner(state.residual.data(), explained.data(), count) /
                   static_cast<float>(energy(explained.data(), count) + 1);
        for (std::size_t i = 0; i < count; ++i) {
            state.seen[i] -= state.dc * dc[i];
        }
        explain(state.seen, state.taps, explained);
        state.residual = state.seen;
        subtract_from(state.residual, explained);
    }
    // The taps soak up their share of anything, and so of these regressors too.
    const double density = (energy(state.residual.data(), count) +
                            1e-6 * energy(state.seen.data(), count) + 1e-30) /
                           (2 * spare_rows() * d_burst.noise_share);
    const double left = 2 / density * (d_predictable ? 1 : spare_rows() / rows);
    waveform late = derivative(explained);
    for (std::size_t i = 0; i < count; ++i) {
        const auto time = static_cast<float>(static_cast<double>(i) - rows);
        explained[i] *= cfloat(0, time);
        late[i] *= -time;
    }
    if (d_predictable) { // then that share may be far from the usual
        for (waveform* regressor : { &explained, &late }) {
            std::array<waveform, 2> taps;
            waveform soaked;
            explain(*regressor, taps, soaked);
            subtract_from(*regressor, soaked);
        }
    }
    sums.slope[0] +=
        2 / density * inner(state.residual.data(), explained.data(), count).real();
    sums.slope[1] +=
        2 / density * inner(state.residual.data(), late.data(), count).real();
    sums.curvature[0] += left * energy(explained.data(), count);
    sums.curvature[1] += left * energy(late.data(), count);
    sums.coupling += left * inner(explained.data(), late.data(), count).real();
}

void preamble_fit::conclude(const sensor_state& state, acquisition& found) const
{
    acquisition::sensor& own = found.sensors.emplace_back();
    own.noise = energy(state.residual.data(), 2 * d_rows) / spare_rows() / 2;
    own.dc = state.dc;
    for (std::size_t i = 0; i < d_burst.window_samples(); ++i) {
        own.taps.push_back(state.taps.at(i % 2)[i / 2]);
        own.tap_error.push_back(static_cast<float>(own.noise) *
                                d_solver.variances()[i / 2]);
    }
    d_solver.disentangle(own.taps, own.tap_error, own.noise);
    const double power =
        energy(state.seen.data(), 2 * d_rows) / static_cast<double>(2 * d_rows);
    if (!(power > 0)) {
        return;
    }
    found.share = std::max(found.share, 1 - own.noise / power);
    found.freedom += 2 * d_burst.noise_share * static_cast<double>(d_burst.window);
    const std::size_t order = d_predictor_order;
    const double evenness = evenness_of(state.seen);
    // Of a tone, a predictor leaves only the ends of the preamble, which prove nothing.
    const double ends = order > 0 ? end_samples * power / static_cast<double>(d_rows) : 0;
    for (std::size_t phase = 0; phase < 2; ++phase) {
        const auto left_of = [&](const waveform& samples) {
            return linear_predictor(phase_of(samples, phase), order).second + ends;
        };
        found.evidence += evenness * spare_rows() * d_burst.noise_share *
                          std::log(left_of(state.seen) / left_of(state.residual));
    }
}

void preamble_fit::refill(sensor_streams& filtered, const matrix_filter& filter) const
{
    constexpr int steps = 4; // which restore what was passed at a tenth, and not at 1 %
    const std::size_t count = 2 * d_rows;
    const auto project = [&](sensor_streams streams) {
        for (waveform& stream : streams) {
            std::array<waveform, 2> taps;
            explain(waveform(stream), taps, stream);
        }
        return streams;
    };
    const auto rows_of = [count](sensor_streams streams, std::size_t first) {
        for (waveform& stream : streams) {
            stream = waveform(&stream[first], &stream[first] + count);
        }
        return streams;
    };
    // Each sensor counts by its own level, as it does in the filter.
    std::vector<double> weights;
    for (const waveform& stream : filtered) {
        weights.push_back(1 / (energy(&stream[2 * d_first], count) + 1e-30));
    }
    const auto product = [&](const sensor_streams& a, const sensor_streams& b) {
        double sum = 1e-30;
        for (std::size_t p = 0; p < a.size(); ++p) {
            sum += weights[p] * inner(a[p].data(), b[p].data(), count).real();
        }
        return sum;
    };
    sensor_streams gradient = project(rows_of(filtered, 2 * d_first));
    sensor_streams step = gradient;
    for (int done = 0; done < steps; ++done) {
        const sensor_streams passed = rows_of(filter.convolve(step), filter.lead);
        const sensor_streams curvature = project(passed);
        const double left = product(gradient, gradient);
        const auto length =
            static_cast<float>(left / std::max(left / 100, product(step, curvature)));
        for (std::size_t p = 0; p < step.size(); ++p) {
            for (std::size_t i = 0; i < count; ++i) {
                filtered[p][2 * d_first + i] += length * (step[p][i] - passed[p][i]);
                gradient[p][i] -= length * curvature[p][i];
            }
        }
        const auto kept = static_cast<float>(product(gradient, gradient) / left);
        for (std::size_t p = 0; p < step.size(); ++p) {
            for (std::size_t i = 0; i < count; ++i) {
                step[p][i] = gradient[p][i] + kept * step[p][i];
            }
        }
    }
}

double
preamble_fit::misfit(const sensor_streams& samples, double frequency, double more) const
{
    acquisition tried;
    tried.frequency = more;
    double sum = 0;
    for (const waveform& stream : samples) {
        sensor_state state;
        normal_equations unused;
        align(stream, tried, state.seen);
        fit_sensor(state, frequency + more, unused);
        sum += std::log(energy(state.residual.data(), state.residual.size()) + 1e-30);
    }
    return sum;
}

acquisition preamble_fit::fit_taps(const sensor_streams& samples, double frequency) const
{
    acquisition found;
    normal_equations sums;
    for (const waveform& stream : samples) {
        sensor_state state;
        align(stream, found, state.seen);
        fit_sensor(state, frequency, sums);
        conclude(state, found);
    }
    found.frequency_variance = 1 / sums.curvature[0];
    return found;
}

acquisition
preamble_fit::fit(const sensor_streams& samples, double frequency, double stretch) const
{
    const auto rows = static_cast<double>(d_rows);
    // Short of the whole Newton step, which would overshoot far from the answer.
    const double damping = std::sqrt(spare_rows() / rows);
    acquisition found;
    std::vector<sensor_state> states(samples.size());
    for (int round = 1;; ++round) {
        normal_equations sums;
        for (std::size_t p = 0; p < samples.size(); ++p) {
            align(samples[p], found, states[p].seen);
            fit_sensor(states[p], frequency + found.frequency, sums);
        }
        const double pull = sums.coupling / sums.curvature[0];
        found.frequency_variance = 1 / sums.curvature[0];
        found.stretch_variance =
            1 / std::max(1e-30, sums.curvature[1] - pull * sums.coupling);
        const double applied = stretch + found.stretch;
        found.measured_stretch =
            applied + (sums.slope[1] - pull * sums.slope[0]) * found.stretch_variance;
        const double slip = std::clamp(
            (believed_stretch(found.measured_stretch, found.stretch_variance) - applied) *
                rows,
            -largest_slip,
            largest_slip);
        const double most = d_burst.most_frequency();
        const double now = frequency + found.frequency;
        const double step =
            damping * sums.slope[0] / sums.curvature[0] - pull * slip / rows;
        const double turn = std::clamp((std::clamp(now + step, -most, most) - now) * rows,
                                       -largest_turn,
                                       largest_turn);
        const bool slips = std::abs(slip) > negligible_slip;
        const bool last =
            round == most_fit_rounds || !(slips || std::abs(turn) > negligible_turn);
        // So little does not touch the taps, but matters at the burst's end.
        const bool shown =
            std::pow(found.measured_stretch - applied, 2) > 4 * found.stretch_variance;
        found.stretch += (last ? !slips && shown : slips) ? slip / rows : 0;
        if (last) {
            break;
        }
        found.frequency += turn / rows;
    }
    for (const sensor_state& state : states) {
        conclude(state, found);
    }
    return found;
}

} // namespace gr::sise
