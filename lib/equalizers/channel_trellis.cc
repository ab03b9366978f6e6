// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/channel_trellis.h"

#include "simd/sequences.h"

#include <cmath>
#include <numeric>

namespace gr::sise {
namespace {

//! Outputs by history, the newest symbol in the lowest digit. \return their scale
double list_outputs(const simd::alphabet& points,
                    const simd::tap_rows& taps,
                    std::vector<double>& outputs)
{
    const std::size_t inputs = points.re.size();
    const std::size_t parts = points.complex ? 2 : 1;
    const std::size_t dimensions = parts * taps.size();
    outputs.assign(dimensions << (points.bits * taps[0].size()), 0.0);
    double largest = 0;
    for (std::size_t k = 0, known = 1; k < taps[0].size(); ++k, known *= inputs) {
        for (std::size_t x = inputs; x-- > 0;) {
            for (std::size_t d = 0; d < dimensions; ++d) {
                const auto term = taps[d / parts][k] *
                                  std::complex<double>(points.re[x], points.im[x]) *
                                  std::sqrt(static_cast<double>(parts));
                const double added = d % parts == 0 ? term.real() : term.imag();
                largest = std::max(largest, std::abs(added));
                for (std::size_t i = 0; i < known; ++i) {
                    outputs[(x * known + i) * dimensions + d] =
                        outputs[i * dimensions + d] + added;
                }
            }
        }
    }
    return largest;
}

} // namespace

double count_branches(const whitened_channel& model, std::size_t memory)
{
    const auto inputs = static_cast<double>(model.points.re.size());
    const double states = std::pow(inputs, static_cast<double>(memory));
    const bool fits =
        states <= limits::trellis_states && states * inputs <= limits::trellis_branches;
    return fits ? states * inputs * static_cast<double>(model.rails) : HUGE_VAL;
}

void channel_trellis::build(const simd::alphabet& points,
                            const simd::tap_rows& taps,
                            std::size_t divided)
{
    d_taps = taps;
    d_divided = divided;
    d_complex = points.complex;
    d_rest = { points.re[0], points.im[0] };
    const std::size_t parts = d_complex ? 2 : 1;
    const std::size_t dimensions = parts * taps.size();
    const double tolerance = 1e-6 * list_outputs(points, taps, d_outputs);
    const std::size_t branches = d_outputs.size() / dimensions;

    // Outputs that agree to float precision share a label.
    d_order.resize(branches);
    std::iota(d_order.begin(), d_order.end(), 0);
    std::sort(d_order.begin(), d_order.end(), [&](std::size_t a, std::size_t b) {
        return std::pair(d_outputs[a * dimensions], a) <
               std::pair(d_outputs[b * dimensions], b);
    });
    std::vector<float> label_points;
    label_points.reserve(d_outputs.size());
    d_next.resize(branches);
    d_label.resize(branches);
    const double* last = nullptr;
    for (const std::uint32_t history : d_order) {
        const double* output = &d_outputs[history * dimensions];
        const auto alike = [tolerance](double a, double b) {
            return std::abs(a - b) <= tolerance;
        };
        if (last == nullptr || !std::equal(output, output + dimensions, last, alike)) {
            label_points.insert(label_points.end(), output, output + dimensions);
            last = output;
        }
        d_next[history] = history % (branches >> points.bits);
        d_label[history] =
            static_cast<std::uint32_t>(label_points.size() / dimensions - 1);
    }
    d_trellis.emplace(points.bits, d_next, d_label, dimensions, std::move(label_points));
    for (std::size_t label = 0; label < d_trellis->labels; ++label) {
        for (std::size_t d = dimensions - parts * divided; d < dimensions; ++d) {
            const float value = d_trellis->points[label * dimensions + d];
            d_trellis->bias[label] += value * value;
        }
    }
}

/*
 * The trellis has no state for the silence around a frame. So the samples are given
 * what point 0 would have added there, and the trellis rests on that point.
 */
void channel_trellis::observe(const simd::plane& samples, std::size_t p, bool imaginary)
{
    const float sign = p + d_divided < d_taps.size() ? 1.0F : -1.0F;
    const float gain = d_complex ? sign * std::sqrt(2.0F) : sign;
    simd::plane& out = d_observed[d_job.observed.size()];
    out.reset(samples.size());
    simd::scale(samples.data(), gain, HUGE_VALF, samples.size(), out.data());
    for (std::size_t k = 0; k < d_taps[p].size(); ++k) {
        const auto term = d_taps[p][k] * d_rest;
        const float added =
            gain * static_cast<float>(imaginary ? term.imag() : term.real());
        for (std::size_t t = 0; t < std::min(k, out.size()); ++t) {
            out[t] += added;
        }
        for (std::size_t t = d_job.inputs + k; t < out.size(); ++t) {
            out[t] += added;
        }
    }
    d_job.observed.push_back(out.data());
}

void channel_trellis::run(const rail_samples& samples,
                          const simd::bit_planes& prior,
                          simd::bit_planes& extrinsic)
{
    d_job.inputs = prior[0].size();
    d_job.steps = samples[0].re.size();
    d_job.observed.clear();
    d_observed.resize(d_trellis->dimensions);
    for (std::size_t p = 0; p < samples.size(); ++p) {
        observe(samples[p].re, p, false);
        if (d_complex) {
            observe(samples[p].im, p, true);
        }
    }
    simd::reset(extrinsic, prior.size(), d_job.inputs);
    d_job.prior.clear();
    d_job.input_llr.clear();
    for (std::size_t j = 0; j < prior.size(); ++j) {
        d_job.prior.push_back(prior[j].data());
        d_job.input_llr.push_back(extrinsic[j].data());
    }
    simd::run_bcjr(*d_trellis, d_job, d_work);
}

} // namespace gr::sise
