// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/forward_filter.h"

#include "model/checks.h"
#include "simd/sequences.h"

namespace gr::sise {

simd::filter_window
choose_window(const filter_settings& settings, bool feedback, std::size_t memory)
{
    std::size_t before = 0;
    std::size_t after = 0;
    if (memory == 0) {
        // One sample holds all there is to know.
    } else if (settings.taps > 0) {
        // The window must at least reach a symbol's strongest tap, wherever that is.
        after = feedback
                    ? settings.taps - 1
                    : std::max(settings.taps / 2, std::min(settings.taps - 1, memory));
        before = settings.taps - 1 - after;
    } else if (memory == 2) { // the paper's lengths for h1
        after = feedback ? 12 : 7;
        before = 7;
    } else if (memory >= 6 && memory <= 10) { // and for h2 to h4
        after = feedback ? 20 : 10 + memory / 2;
        before = after;
    } else {
        before = 16 + (feedback ? 2 : 3) * memory;
        after = before + memory;
    }
    return { feedback ? 0 : before, after, feedback };
}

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
}

void forward_filter::check(const whitened_channel& model) const
{
    // The factor of the normal equations is what takes the memory.
    const bool varying = d_settings.mode == adaptation::time_varying;
    const std::size_t memory = model.memory();
    const std::size_t entries =
        choose_window(d_settings, d_feedback, memory).unknowns(memory) * (memory + 1);
    if (entries > (varying ? 1U << 19 : 1U << 24)) {
        refuse(varying ? "a tv" : "a time-domain",
               " filter for ",
               memory + 1,
               " taps is too large to design; use ",
               varying ? "qti filters or fd-ep" : "fd-ep");
    }
}

void forward_filter::load(const rail& input)
{
    const whitened_channel& model = input.model();
    if (model.id != d_channel_id) {
        d_channel_id = model.id;
        d_designed_for = -1;
        d_window = choose_window(d_settings, d_feedback, model.memory());
        d_taps = model.taps;
        for (auto& row : d_taps) {
            if (d_reversed) {
                std::reverse(row.begin(), row.end());
            }
        }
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
    d_bank.start(points.complex);
    for (std::size_t p = 0; p < d_samples.size(); ++p) {
        d_bank.add(d_samples[p],
                   -static_cast<std::ptrdiff_t>(d_window.before),
                   d_filter.forward[p]);
    }
    d_bank.add(d_soft.mean, d_filter.first_symbol, d_filter.cancel);
    d_bank.run(input.symbols(), d_estimates.value);

    d_leakage.assign(1,
                     { d_soft.variance.data() + d_filter.first_symbol,
                       d_filter.leakage.data(),
                       d_filter.leakage.size() });
    d_estimates.spread.reset(input.symbols());
    simd::filter_sum(d_leakage, d_filter.noise, d_estimates.spread);
}

} // namespace gr::sise
