// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/bcjr.h"

#include "simd/segments.h"

#include <cmath>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/bcjr.cc"
#include <hwy/foreach_target.h>
#include "simd/forward_backward-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

//! What a second-level cache is likely to hold.
constexpr std::size_t cache_bytes = 3 << 19;

bcjr_rows lay_out(const trellis& graph, std::size_t count, aligned_floats& work)
{
    bcjr_rows rows{};
    rows.rows = count;
    rows.size = count * lanes;
    rows.window = count > 320 ? 16 : 8;
    const std::size_t states = graph.states * lanes;
    const std::size_t windows = count / rows.window + 1;
    const std::size_t marks = windows * states;
    rows.keeps_windows =
        rows.size * (graph.states + graph.labels) * sizeof(float) <= cache_bytes;
    const std::size_t slots = rows.keeps_windows ? windows : 1;
    const std::size_t label_bits = graph.points.empty() ? graph.dimensions : 0;
    const std::pair<float**, std::size_t> parts[] = {
        { &rows.start, round_up(graph.states, lanes) },
        { &rows.observed, graph.dimensions * rows.size },
        { &rows.prior, graph.input_bits * rows.size },
        { &rows.input_llr, graph.input_bits * rows.size },
        { &rows.label_llr, label_bits * rows.size },
        { &rows.forward_marks, marks },
        { &rows.backward_marks, marks },
        { &rows.carried, states },
        { &rows.alpha, slots * (rows.window + 1) * states },
        { &rows.beta, 2 * states },
        { &rows.gamma, slots * rows.window * graph.labels * lanes },
        { &rows.entry, slots * (rows.window << graph.input_bits) * lanes },
    };
    std::size_t needed = 0;
    for (const auto& part : parts) {
        needed += part.second;
    }
    float* next = scratch(work, needed);
    for (const auto& part : parts) {
        *part.first = next;
        next += part.second;
    }
    return rows;
}

//! Solves the steps from `first` on, and keeps the LLRs of those before `keep_end`.
void solve_piece(const trellis& graph,
                 const bcjr_job& job,
                 const bcjr_rows& rows,
                 std::ptrdiff_t first,
                 std::ptrdiff_t keep_end)
{
    const auto steps = static_cast<std::ptrdiff_t>(job.steps);
    const auto inputs = static_cast<std::ptrdiff_t>(job.inputs);
    // What the rows hold before the frame rests in state 0.
    for (std::size_t d = 0; d < graph.dimensions; ++d) {
        const float at_rest =
            graph.points.empty()
                ? 0.0F
                : graph.points[graph.outgoing[0].label / lanes * graph.dimensions + d];
        simd::to_rows(job.observed[d],
                      { rows.rows, first, 0, steps },
                      at_rest,
                      rows.observed + d * rows.size);
    }
    for (std::size_t j = 0; j < graph.input_bits; ++j) {
        simd::to_rows(job.prior[j],
                      { rows.rows, first, 0, inputs },
                      never,
                      rows.prior + j * rows.size);
    }

    const bool in_range =
        graph.shifts && !rows.wants_labels
            ? forward_backward<probabilities, shape::shifting>(graph, rows).run()
        : graph.input_bits == 1
            ? forward_backward<probabilities, shape::binary>(graph, rows).run()
            : forward_backward<probabilities, shape::any>(graph, rows).run();
    if (!in_range) {
        forward_backward<logarithms, shape::any>(graph, rows).run();
    }

    for (std::size_t j = 0; j < job.input_llr.size(); ++j) {
        simd::from_rows(rows.input_llr + j * rows.size,
                        { rows.rows, first, 0, std::min(keep_end, inputs) },
                        job.input_llr[j]);
    }
    for (std::size_t j = 0; j < job.label_llr.size(); ++j) {
        simd::from_rows(rows.label_llr + j * rows.size,
                        { rows.rows, first, 0, keep_end },
                        job.label_llr[j]);
    }
    // The next piece starts where this one's last segment does.
    for (std::size_t s = 0; s < graph.states && keep_end < steps; ++s) {
        const float weight = rows.forward_marks[s * lanes + lanes - 1];
        rows.start[s] = !in_range ? weight : weight > 0 ? std::log(weight) : never;
    }
}

void run_bcjr(const trellis& graph, const bcjr_job& job, aligned_floats& work)
{
    // Each piece but the last keeps all its segments except one.
    constexpr std::size_t kept = lanes - 1;
    const std::size_t look_ahead =
        graph.states <= 64 ? short_look_ahead : long_look_ahead;
    const std::size_t pieces =
        job.steps <= 2 * lanes * look_ahead
            ? 1
            : (job.steps + kept * look_ahead - 1) / (kept * look_ahead);
    const std::size_t segments = kept * pieces + 1;
    bcjr_rows rows =
        lay_out(graph, round_up((job.steps + segments - 1) / segments, 4), work);
    rows.wants_labels = !job.label_llr.empty();
    std::fill_n(rows.start, graph.states, never);
    rows.start[0] = 0;
    const auto steps = static_cast<std::ptrdiff_t>(job.steps);
    const auto advance = static_cast<std::ptrdiff_t>(kept * rows.rows);
    for (std::ptrdiff_t first = steps - static_cast<std::ptrdiff_t>(segments * rows.rows);
         ;
         first += advance) {
        const bool last = first + static_cast<std::ptrdiff_t>(rows.size) == steps;
        rows.ends_in_zero = last && job.ends_in_zero;
        solve_piece(graph, job, rows, first, last ? steps : first + advance);
        if (last) {
            return;
        }
    }
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(run_bcjr);

void run_bcjr(const trellis& graph, const bcjr_job& job, aligned_floats& work)
{
    HWY_DYNAMIC_DISPATCH(run_bcjr)(graph, job, work);
}

} // namespace gr::sise::simd
#endif
