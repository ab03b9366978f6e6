// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/feedback.h"

#include "simd/segments.h"
#include <cstdlib>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/feedback.cc"
#include <hwy/foreach_target.h>
#include "simd/symbols-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

//! The job in rows. The history has `taps` more rows in front, for the steps before.
struct feedback_rows {
    std::size_t taps;
    std::size_t size; //!< floats in one sequence
    const float* tap_re;
    const float* tap_im;
    float trust;
    float* value_re;
    float* value_im;
    float* spread;
    float* prior;
    float* extrinsic;
    // History.
    float* doubt; //!< the chance that the decision is wrong
    float* decision_re;
    float* decision_im;
    float* error_re; //!< posterior mean minus decision
    float* error_im;
    float* variance;
};

template <bool PerSymbol>
HWY_INLINE vec
tap_at(const float* taps, const feedback_rows& rows, std::size_t k, std::size_t at)
{
    return PerSymbol ? load(taps + k * rows.size + at) : all(taps[k]);
}

//! Odds of the two-case mixture. `half_wrong` is half the second case's LLR, in [-1, 1].
HWY_INLINE odds mixture(vec llr_right, vec half_wrong, vec p_wrong)
{
    const odds right = odds_of(llr_right);
    const vec square = half_wrong * half_wrong;
    const vec low = hn::MulAdd(all(-0.166329117F), square, all(0.499984235F));
    vec high = hn::MulAdd(all(0.00418294397F), square, all(-0.0216499336F));
    high = hn::MulAdd(high, square, all(0.0646103359F));
    const vec half_tanh = hn::MulAdd(high, square * square, low) * half_wrong;
    const vec wrong = p_wrong * (right.zero + right.one);
    const vec p_right = hn::Max(all(1.0F) - p_wrong, all(0.0F));
    return { hn::MulAdd(wrong, all(0.5F) - half_tanh, p_right * right.zero),
             hn::MulAdd(wrong, all(0.5F) + half_tanh, p_right * right.one) };
}

//! Whether a step repeats what an earlier run left at its place.
HWY_INLINE bool repeats(vec doubt, const float* old_doubt, vec change)
{
    const vec drift = hn::Abs(doubt - load(old_doubt));
    return hn::AllTrue(
        tag(), hn::Le(drift + change, hn::MulAdd(doubt, all(1e-3F), all(1e-26F))));
}

//! The paper's DFE, for points -1 and +1.
template <bool PerSymbol>
struct antipodal_step {
    HWY_INLINE bool operator()(const feedback_rows& rows, std::size_t at) const
    {
        vec value = load(rows.value_re + at);
        vec p_wrong = all(0.0F);
        vec interference = all(0.0F);
        for (std::size_t k = 0, past = at; k < rows.taps; ++k, past += lanes) {
            const vec tap = tap_at<PerSymbol>(rows.tap_re, rows, k, at);
            value = hn::NegMulAdd(tap, load(rows.decision_re + past), value);
            interference = hn::MulAdd(tap, load(rows.error_re + past), interference);
            // Summed directly: one minus a product of (1 - doubt) would cancel.
            const vec doubt = load(rows.doubt + past);
            p_wrong = hn::MulAdd(p_wrong, all(1.0F) - doubt, doubt);
        }
        const vec gain = all(2.0F) / load(rows.spread + at);
        const vec phi = gain * hn::MulSub(value, p_wrong, interference); // times p_wrong
        const odds extrinsic = mixture(
            (gain + gain) * value, phi / (p_wrong + all(tiny) + hn::Abs(phi)), p_wrong);
        store(clip(llr_of(extrinsic)), rows.extrinsic + at);

        const odds prior = odds_of(load(rows.prior + at));
        const vec one = extrinsic.one * prior.one;
        const vec zero = extrinsic.zero * prior.zero;
        const vec decision = hn::IfThenElse(hn::Ge(one, zero), all(1.0F), all(-1.0F));
        const vec doubt = all(rows.trust) * hn::Min(one, zero) / (one + zero);

        const std::size_t now = at + rows.taps * lanes;
        const bool same = repeats(
            doubt, rows.doubt + now, hn::Abs(decision - load(rows.decision_re + now)));
        store(doubt, rows.doubt + now);
        store(decision, rows.decision_re + now);
        store(doubt * (all(-2.0F) * decision), rows.error_re + now);
        return same;
    }
};

static float knob(const char* n, float d)
{
    const char* v = getenv(n);
    return v ? atof(v) : d;
}

template <bool PerSymbol>
struct general_step {
    const alphabet& points;
    float theta = knob("THETA", 1);
    int mode = knob("MODE", 0);
    float sq = knob("SQ", 1);

    HWY_INLINE bool operator()(const feedback_rows& rows, std::size_t at) const
    {
        symbol value{ load(rows.value_re + at), load(rows.value_im + at) };
        vec spread = load(rows.spread + at);
        const vec reach =
            all(points.least_distance * points.least_distance / theta) / spread;
        const vec dimensions = all(points.complex ? 1.0F : 2.0F);
        vec p_wrong = all(0.0F);
        vec power = all(0.0F);
        symbol interference{ p_wrong, p_wrong };
        for (std::size_t k = 0, past = at; k < rows.taps; ++k, past += lanes) {
            const symbol tap{ tap_at<PerSymbol>(rows.tap_re, rows, k, at),
                              tap_at<PerSymbol>(rows.tap_im, rows, k, at) };
            const vec norm = hn::MulAdd(tap.re, tap.re, tap.im * tap.im);
            const vec strong = hn::Min(norm * reach, all(1.0F));
            const vec weak = all(1.0F) - strong;
            const symbol error{ load(rows.error_re + past), load(rows.error_im + past) };
            const symbol fed{ hn::MulAdd(weak, error.re, load(rows.decision_re + past)),
                              hn::MulAdd(weak, error.im, load(rows.decision_im + past)) };
            value.re -= hn::MulSub(tap.re, fed.re, tap.im * fed.im);
            value.im -= hn::MulAdd(tap.re, fed.im, tap.im * fed.re);
            interference.re += strong * hn::MulSub(tap.re, error.re, tap.im * error.im);
            interference.im += strong * hn::MulAdd(tap.re, error.im, tap.im * error.re);
            const vec variance = norm * dimensions * load(rows.variance + past);
            spread = hn::MulAdd(weak, variance, spread);
            power = hn::MulAdd(strong, variance, power);
            const vec doubt = strong * load(rows.doubt + past);
            p_wrong = hn::MulAdd(p_wrong, all(1.0F) - doubt, doubt);
        }
        vec prior[max_bits];
        vec right[max_bits];
        vec wrong[max_bits];
        for (std::size_t j = 0; j < points.bits; ++j) {
            prior[j] = clip(load(rows.prior + j * rows.size + at), demapper_prior_limit);
        }
        point_weights weights(points);
        weights.set(prior, value, all(1.0F) / spread);
        weights.extract(prior, right);
        const vec given = all(1.0F) / (p_wrong + all(1e-12F));
        const symbol shifted{ hn::NegMulAdd(interference.re, given, value.re),
                              hn::NegMulAdd(interference.im, given, value.im) };
        weights.set(prior,
                    shifted,
                    all(1.0F) / (mode & 1 ? hn::MulAdd(power, given, spread) : spread));
        weights.extract(prior, wrong);

        odds posterior[max_bits];
        vec doubt = all(0.0F);
        for (std::size_t j = 0; j < points.bits; ++j) {
            odds extrinsic =
                mixture(right[j], wrong[j] / (all(2.0F) + hn::Abs(wrong[j])), p_wrong);
            if (mode & 2) {
                const odds a = odds_of(right[j]),
                           b = odds_of(wrong[j] /
                                       (all(1.0F) + hn::Abs(wrong[j]) * all(0.5F / sq)));
                const vec wa = hn::Max(all(1.0F) - p_wrong, all(0.0F)) / (a.one + a.zero),
                          wb = p_wrong / (b.one + b.zero);
                extrinsic = { wa * a.zero + wb * b.zero, wa * a.one + wb * b.one };
            }
            store(clip(llr_of(extrinsic)), rows.extrinsic + j * rows.size + at);
            const odds before = odds_of(prior[j]);
            const vec one = extrinsic.one * before.one;
            const vec zero = extrinsic.zero * before.zero;
            const vec norm = all(1.0F) / (one + zero);
            posterior[j] = { zero * norm, one * norm };
            doubt = hn::MulAdd(hn::Min(one, zero) * norm, all(1.0F) - doubt, doubt);
        }
        weights.set(posterior);
        const symbol decision = weights.best();
        const moments soft = weights.summarize();
        const vec trust = all(rows.trust);
        doubt *= trust;

        const std::size_t now = at + rows.taps * lanes;
        const vec change = hn::Abs(decision.re - load(rows.decision_re + now)) +
                           hn::Abs(decision.im - load(rows.decision_im + now));
        const bool same = repeats(doubt, rows.doubt + now, change);
        store(doubt, rows.doubt + now);
        store(decision.re, rows.decision_re + now);
        store(decision.im, rows.decision_im + now);
        store(trust * (soft.mean.re - decision.re), rows.error_re + now);
        store(trust * (soft.mean.im - decision.im), rows.error_im + now);
        store(trust * soft.variance, rows.variance + now);
        return same;
    }
};

//! Runs the segments, then again from their predecessors' ends until nothing changes.
template <typename Step>
void sweep(const feedback_rows rows, std::size_t histories, const Step& step)
{
    const std::size_t history = rows.size + rows.taps * lanes;
    for (std::size_t i = 0; i < histories; ++i) {
        std::fill_n(rows.doubt + i * history, rows.taps * lanes, 0.0F);
    }
    for (std::size_t pass = 0; pass < lanes; ++pass) {
        std::size_t unchanged = 0;
        for (std::size_t row = 0; row < rows.size; row += lanes) {
            if (pass > 0 && unchanged >= rows.taps) {
                return;
            }
            bool same = true;
            for (std::size_t lane = 0; lane < lanes; lane += width) {
                same &= step(rows, row + lane);
            }
            unchanged = same ? unchanged + 1 : 0;
        }
        for (std::size_t i = 0; i < histories; ++i) {
            float* front = rows.doubt + i * history;
            pass_to_next_lane(front + rows.size, rows.taps, front);
        }
    }
}

template <bool PerSymbol>
void sweep(const alphabet& points, const feedback_rows& rows)
{
    if (points.antipodal) {
        sweep(rows, 3, antipodal_step<PerSymbol>{});
    } else {
        sweep(rows, 6, general_step<PerSymbol>{ points });
    }
}

void run_feedback(const feedback_job& job, aligned_floats& work, bit_planes& extrinsic)
{
    const std::size_t count = job.prior[0].size();
    const std::size_t bits = job.points.bits;
    const std::size_t taps = job.taps.length;
    const segmentation layout{
        segment_length(count, taps), 0, 0, static_cast<std::ptrdiff_t>(count)
    };
    const std::size_t size = layout.rows * lanes;
    const std::size_t history = size + taps * lanes;
    const std::size_t tap_rows = job.taps.per_symbol ? 2 * taps : 0;

    feedback_rows rows{};
    rows.taps = taps;
    rows.size = size;
    rows.trust = job.trusting ? 0.0F : 1.0F;
    rows.doubt = scratch(work, 6 * history + (3 + 2 * bits + tap_rows) * size);
    rows.decision_re = rows.doubt + history;
    rows.error_re = rows.decision_re + history;
    rows.decision_im = rows.error_re + history;
    rows.error_im = rows.decision_im + history;
    rows.variance = rows.error_im + history;
    rows.value_re = rows.variance + history;
    rows.value_im = rows.value_re + size;
    rows.spread = rows.value_im + size;
    rows.prior = rows.spread + size;
    rows.extrinsic = rows.prior + bits * size;

    simd::to_rows(job.forward.value.re.data(), layout, 0.0F, rows.value_re);
    simd::to_rows(job.forward.spread.data(), layout, 1e30F, rows.spread);
    if (job.points.complex) {
        simd::to_rows(job.forward.value.im.data(), layout, 0.0F, rows.value_im);
    } else if (!job.points.antipodal) {
        std::fill_n(rows.value_im, size, 0.0F);
    }
    for (std::size_t j = 0; j < bits; ++j) {
        // Past the end a firm prior settles the decisions at once.
        simd::to_rows(job.prior[j].data(), layout, max_llr, rows.prior + j * size);
    }
    if (job.taps.per_symbol) {
        float* tap_re = rows.extrinsic + bits * size;
        float* tap_im = tap_re + taps * size;
        for (std::size_t k = 0; k < taps; ++k) {
            simd::to_rows(&job.taps.re[k * count], layout, 0.0F, tap_re + k * size);
            simd::to_rows(&job.taps.im[k * count], layout, 0.0F, tap_im + k * size);
        }
        rows.tap_re = tap_re;
        rows.tap_im = tap_im;
        sweep<true>(job.points, rows);
    } else {
        rows.tap_re = job.taps.re.data();
        rows.tap_im = job.taps.im.data();
        sweep<false>(job.points, rows);
    }
    reset(extrinsic, bits, count);
    for (std::size_t j = 0; j < bits; ++j) {
        simd::from_rows(rows.extrinsic + j * size, layout, extrinsic[j].data());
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
