// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/channel_trellis.h"

#include <cmath>
#include <numeric>

namespace gr::sise {

bool trellis_fits(const whitened_channel& model)
{
    const std::size_t state_bits = model.points.bits * model.memory();
    return state_bits < 32 &&
           (std::size_t{ 1 } << state_bits) <= limits::trellis_states &&
           (std::size_t{ 1 } << (state_bits + model.points.bits)) <=
               limits::trellis_branches;
}

simd::trellis make_trellis(const whitened_channel& model)
{
    const simd::alphabet& points = model.points;
    const std::size_t inputs = points.re.size();
    const std::size_t states = std::size_t{ 1 } << (points.bits * model.memory());
    const std::size_t branches = states * inputs;
    const std::size_t parts = points.complex ? 2 : 1;
    const std::size_t dimensions = parts * model.taps.size();

    // Outputs by history, the newest symbol in the lowest digit; a digit at a time.
    std::vector<double> outputs(branches * dimensions);
    double scale = 0;
    for (std::size_t k = 0, known = 1; k <= model.memory(); ++k, known *= inputs) {
        for (std::size_t x = inputs; x-- > 0;) {
            for (std::size_t p = 0; p < model.taps.size(); ++p) {
                const auto term = model.taps[p][k] *
                                  std::complex<double>(points.re[x], points.im[x]) *
                                  std::sqrt(static_cast<double>(parts));
                scale = std::max(scale, std::norm(term));
                for (std::size_t i = 0; i < known; ++i) {
                    for (std::size_t part = 0; part < parts; ++part) {
                        const std::size_t d = p * parts + part;
                        outputs[(x * known + i) * dimensions + d] =
                            outputs[i * dimensions + d] +
                            (part == 0 ? term.real() : term.imag());
                    }
                }
            }
        }
    }

    // Outputs that agree to float precision share a label.
    std::vector<std::uint32_t> order(branches);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return std::pair(outputs[a * dimensions], a) <
               std::pair(outputs[b * dimensions], b);
    });
    const double tolerance = 1e-6 * std::sqrt(scale);
    std::vector<float> label_points;
    std::vector<std::uint32_t> next(branches);
    std::vector<std::uint32_t> label(branches);
    const double* last = nullptr;
    for (const std::uint32_t history : order) {
        const double* output = &outputs[history * dimensions];
        const auto alike = [tolerance](double a, double b) {
            return std::abs(a - b) <= tolerance;
        };
        if (last == nullptr || !std::equal(output, output + dimensions, last, alike)) {
            label_points.insert(label_points.end(), output, output + dimensions);
            last = output;
        }
        next[history] = history % states;
        label[history] = static_cast<std::uint32_t>(label_points.size() / dimensions - 1);
    }
    return { points.bits, next, label, dimensions, std::move(label_points) };
}

} // namespace gr::sise
