// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/forward_filter.h"

#include "simd/sequences.h"

namespace gr::sise {

void copy_plane(const simd::plane& from,
                bool reversed,
                std::size_t margin,
                simd::plane& to)
{
    to.reset(from.size(), margin);
    if (reversed) {
        simd::reverse(from.data(), from.size(), to.data());
    } else {
        std::copy_n(from.data(), from.size(), to.data());
    }
}

forward_filter::forward_filter(filter_settings settings, bool feedback, bool reversed)
    : d_settings(settings), d_feedback(feedback), d_reversed(reversed)
{
    d_unit.resize(1);
    d_unit.set(0, 1);
}

void forward_filter::check(const whitened_channel& model) const
{
    check_window(d_settings, d_feedback, model.memory());
}

void forward_filter::load(const rail& input)
{
    const whitened_channel& model = input.model();
    if (model.id != d_channel_id) {
        d_channel_id = model.id;
        d_designed_for = -1;
        d_taps = model.taps;
        for (auto& row : d_taps) {
            if (d_reversed) {
                std::reverse(row.begin(), row.end());
            }
        }
        d_echoes.resize(d_taps.size());
        for (std::size_t p = 0; p < d_taps.size(); ++p) {
            d_echoes[p].resize(model.memory() + 1);
            for (std::size_t k = 0; k <= model.memory(); ++k) {
                d_echoes[p].set(model.memory() - k, -d_taps[p][k]);
            }
        }
        d_window = choose_window(
            d_settings, d_feedback, d_taps, model.points.complex, d_designer);
    }
    if (const std::pair wanted{ input.frame.id, input.index }; wanted != d_loaded) {
        d_loaded = wanted;
        d_samples.resize(d_taps.size());
        const std::size_t margin = d_window.margin(model.memory());
        for (std::size_t p = 0; p < d_samples.size(); ++p) {
            copy_plane(input.samples()[p].re, d_reversed, margin, d_samples[p].re);
            if (model.points.complex) {
                copy_plane(input.samples()[p].im, d_reversed, margin, d_samples[p].im);
            }
        }
    }
}

/*
 * The means are cancelled after the filter, by its response to them. Where that is longer
 * than the channel, they are cancelled before it, and a symbol's own is then put back.
 */
void forward_filter::filter(const rail& input)
{
    const bool complex = input.points().complex;
    const std::size_t memory = input.model().memory();
    const bool before =
        !d_feedback && d_taps.size() * (memory + 2) + 1 < d_filter.cancel.size();
    d_residual.resize(d_samples.size());
    for (std::size_t p = 0; p < d_samples.size() && before; ++p) {
        d_bank.start(complex);
        d_bank.add(d_samples[p], 0, d_unit);
        d_bank.add(d_soft.mean, -static_cast<std::ptrdiff_t>(memory), d_echoes[p]);
        d_bank.run(d_samples[p].re.size(), d_residual[p], d_window.margin(memory));
    }
    d_bank.start(complex);
    for (std::size_t p = 0; p < d_samples.size(); ++p) {
        d_bank.add(before ? d_residual[p] : d_samples[p],
                   -static_cast<std::ptrdiff_t>(d_window.before),
                   d_filter.forward[p]);
    }
    d_bank.add(d_soft.mean,
               before ? 0 : d_filter.first_symbol,
               before ? d_unit : d_filter.cancel);
    d_bank.run(input.symbols(), d_estimates.value);
}

void forward_filter::run(const rail& input, const simd::bit_planes& prior)
{
    load(input);
    const simd::alphabet& points = input.points();
    const double average =
        simd::soften(points, prior, d_window.margin(input.model().memory()), d_soft);
    if (d_settings.mode == adaptation::time_varying) {
        simd::filter_time_varying({ points, d_taps, d_window, d_samples, d_soft },
                                  d_work,
                                  d_estimates,
                                  d_filter.feedback);
        return;
    }
    // The paper's QTI filter gives the wanted symbol variance 1. That only scales it.
    const double variance = d_settings.mode == adaptation::time_invariant ? 1.0 : average;
    if (variance != d_designed_for) {
        d_designer.design(d_taps, points.complex, d_window, variance, d_filter);
        d_designed_for = variance;
    }
    filter(input);
    d_leakage.assign(1,
                     { d_soft.variance.data() + d_filter.first_symbol,
                       d_filter.leakage.data(),
                       d_filter.leakage.size() });
    d_estimates.spread.reset(input.symbols());
    simd::filter_sum(d_leakage, d_filter.noise, d_estimates.spread);
}

} // namespace gr::sise
