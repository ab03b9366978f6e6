// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/feedback.h"

#include "simd/segments.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/feedback.cc"
#include <hwy/foreach_target.h>
#include "simd/kalman_dfe-inl.h"
#include "simd/two_case_dfe-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

//! Starts lane 0 from the last lane of `end`, or from silence, and the others from that.
void begin_piece(const float* end, std::size_t floats, bool continues, float* front)
{
    for (std::size_t at = 0; at < floats; at += lanes) {
        const float carried = continues ? end[at + lanes - 1] : 0.0F;
        std::fill_n(front + at, lanes, 0.0F);
        front[at] = carried;
    }
}

//! Runs the segments, then again from their predecessors' ends until nothing changes.
template <typename Step>
void sweep(const feedback_rows rows, const Step& step)
{
    const std::size_t state = Step::state_size(rows.taps);
    float* first_state = rows.state + state;
    float* last_state = first_state + state;
    begin_piece(last_state, state, rows.continues, first_state);
    for (std::size_t i = 0; i < Step::histories; ++i) {
        begin_piece(rows.plane(i) + rows.size,
                    rows.history_rows * lanes,
                    rows.continues,
                    rows.plane(i));
    }
    // A state reaches the history only after as many steps again.
    const std::size_t settled = 2 * rows.taps - rows.history_rows;
    for (std::size_t pass = 0; pass < lanes; ++pass) {
        std::copy_n(first_state, state, rows.state);
        std::size_t unchanged = 0;
        for (std::size_t row = 0; row < rows.size; row += lanes) {
            if (pass > 0 && unchanged >= settled) {
                return;
            }
            unchanged = step(rows, row) ? unchanged + 1 : 0;
        }
        std::copy_n(rows.state, state, last_state);
        pass_to_next_lane(last_state, state / lanes, first_state);
        for (std::size_t i = 0; i < Step::histories; ++i) {
            pass_to_next_lane(
                rows.plane(i) + rows.size, rows.history_rows, rows.plane(i));
        }
    }
}

void load_piece(const feedback_job& job, const segmentation& layout, feedback_rows& rows)
{
    const std::size_t count = job.prior[0].size();
    const std::size_t size = rows.size;
    simd::to_rows(job.forward.value.re.data(), layout, 0.0F, rows.value_re);
    simd::to_rows(job.forward.spread.data(), layout, 1e30F, rows.spread);
    if (job.points.complex) {
        simd::to_rows(job.forward.value.im.data(), layout, 0.0F, rows.value_im);
    }
    for (std::size_t j = 0; j < job.points.bits; ++j) {
        // Past the end a firm prior settles the decisions at once.
        simd::to_rows(job.prior[j].data(), layout, max_llr, rows.prior + j * size);
    }
    rows.tap_re = job.taps.re.data();
    rows.tap_im = job.taps.im.data();
    if (job.taps.per_symbol) {
        float* tap_re = rows.extrinsic + job.points.bits * size;
        float* tap_im = tap_re + rows.taps * size;
        for (std::size_t k = 0; k < rows.taps; ++k) {
            simd::to_rows(&job.taps.re[k * count], layout, 0.0F, tap_re + k * size);
            simd::to_rows(&job.taps.im[k * count], layout, 0.0F, tap_im + k * size);
        }
        rows.tap_re = tap_re;
        rows.tap_im = tap_im;
    }
}

template <typename Step>
void run_steps(const feedback_job& job,
               const Step& step,
               aligned_floats& work,
               bit_planes& extrinsic)
{
    const std::size_t count = job.prior[0].size();
    const std::size_t bits = job.points.bits;
    const std::size_t taps = job.taps.length;
    // Long frames go in pieces that stay in the cache.
    const std::size_t pieces =
        std::max<std::size_t>(1, count / (lanes * std::max<std::size_t>(256, 8 * taps)));
    segmentation layout{ segment_length((count + pieces - 1) / pieces, taps),
                         0,
                         0,
                         static_cast<std::ptrdiff_t>(count) };
    const std::size_t size = layout.rows * lanes;
    const std::size_t tap_rows = job.taps.per_symbol ? 2 * taps : 0;
    const std::size_t states = 3 * Step::state_size(taps); // now, first and last

    feedback_rows rows{};
    rows.taps = taps;
    rows.size = size;
    rows.trusting = job.rule == feedback_rule::classical;
    rows.history_rows = Step::history_taps(taps);
    const std::size_t history = Step::histories * (size + rows.history_rows * lanes);
    rows.history = scratch(work, history + states + (3 + 2 * bits + tap_rows) * size);
    rows.state = rows.history + history;
    rows.value_re = rows.state + states;
    rows.value_im = rows.value_re + size;
    rows.spread = rows.value_im + size;
    rows.prior = rows.spread + size;
    rows.extrinsic = rows.prior + bits * size;

    reset(extrinsic, bits, count);
    for (; layout.first < layout.end; layout.first += static_cast<std::ptrdiff_t>(size)) {
        rows.continues = layout.first > 0;
        load_piece(job, layout, rows);
        sweep(rows, step);
        for (std::size_t j = 0; j < bits; ++j) {
            simd::from_rows(rows.extrinsic + j * size, layout, extrinsic[j].data());
        }
    }
}

//! Narrow vectors gain too little to be worth the build's time.
template <std::size_t Joint>
void run_unrolled(const feedback_job& job, aligned_floats& work, bit_planes& extrinsic)
{
    if constexpr (Joint == 0 || 2 * width < lanes) {
        run_steps(job, kalman_step<false, true>(job.points), work, extrinsic);
    } else if (job.taps.length >= Joint) {
        run_steps(job, kalman_step<false, true, Joint>(job.points), work, extrinsic);
    } else {
        run_unrolled<Joint - 1>(job, work, extrinsic);
    }
}

template <bool PerSymbol>
void choose_step(const feedback_job& job, aligned_floats& work, bit_planes& extrinsic)
{
    if (job.points.complex && !PerSymbol) {
        run_unrolled<joint_symbols>(job, work, extrinsic);
    } else if (job.points.complex) {
        run_steps(job, kalman_step<true, true>(job.points), work, extrinsic);
    } else if (!job.points.antipodal) {
        run_steps(job, kalman_step<PerSymbol, false>(job.points), work, extrinsic);
    } else if (job.rule == feedback_rule::own) {
        run_steps(job, two_case_step<PerSymbol, true>{}, work, extrinsic);
    } else {
        run_steps(job, two_case_step<PerSymbol, false>{}, work, extrinsic);
    }
}

void run_feedback(const feedback_job& job, aligned_floats& work, bit_planes& extrinsic)
{
    if (job.taps.per_symbol) {
        choose_step<true>(job, work, extrinsic);
    } else {
        choose_step<false>(job, work, extrinsic);
    }
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(run_feedback);

void run_feedback(const feedback_job& job, aligned_floats& work, bit_planes& extrinsic)
{
    HWY_DYNAMIC_DISPATCH(run_feedback)(job, work, extrinsic);
}

} // namespace gr::sise::simd
#endif
