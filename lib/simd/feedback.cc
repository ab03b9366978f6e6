// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/feedback.h"

#include "simd/segments.h"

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
    bool continues; //!< from the piece before, whose last lane is still in the history
    float caution;  //!< 0 takes decisions for certain
    float* value_re;
    float* value_im;
    float* spread;
    float* prior;
    float* extrinsic;
    // History.
    float* doubt;  //!< the chance that the decision is wrong
    float* fed_re; //!< the decision for BPSK, else the posterior mean
    float* error;  //!< that mean minus the decision for BPSK, else its variance
    float* fed_im;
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

//! Of estimates with an SINR of 17 dB, beyond any that the paper meets.
constexpr float clean_spread = 0.04F;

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
            value = hn::NegMulAdd(tap, load(rows.fed_re + past), value);
            interference = hn::MulAdd(tap, load(rows.error + past), interference);
            // Summed directly: one minus a product of (1 - doubt) would cancel.
            const vec doubt = load(rows.doubt + past);
            p_wrong = hn::MulAdd(p_wrong, all(1.0F) - doubt, doubt);
        }
        const vec spread = load(rows.spread + at);
        // Doubt breeds doubt: on a long channel the paper's rule ends in errors even
        // without noise. An estimate this clean and this near a point shows that the past
        // is right.
        const vec miss = hn::Abs(value) - all(1.0F);
        const auto evident = hn::And(hn::Lt(spread, all(clean_spread)),
                                     hn::Lt(miss * miss, all(10.0F) * spread));
        p_wrong = hn::IfThenZeroElse(evident, p_wrong);
        const vec gain = all(2.0F) / spread;
        const vec phi = gain * hn::MulSub(value, p_wrong, interference); // times p_wrong
        const odds extrinsic = mixture(
            (gain + gain) * value, phi / (p_wrong + all(tiny) + hn::Abs(phi)), p_wrong);
        store(clip(llr_of(extrinsic)), rows.extrinsic + at);

        const odds prior = odds_of(load(rows.prior + at));
        const vec one = extrinsic.one * prior.one;
        const vec zero = extrinsic.zero * prior.zero;
        const vec decision = hn::IfThenElse(hn::Ge(one, zero), all(1.0F), all(-1.0F));
        const vec doubt = all(rows.caution) * hn::Min(one, zero) / (one + zero);

        const std::size_t now = at + rows.taps * lanes;
        const bool same =
            repeats(doubt, rows.doubt + now, hn::Abs(decision - load(rows.fed_re + now)));
        store(doubt, rows.doubt + now);
        store(decision, rows.fed_re + now);
        store(doubt * (all(-2.0F) * decision), rows.error + now);
        return same;
    }
};

/*!
 * The same two cases for any alphabet, bit by bit. Taken over unchanged, the paper's
 * rule locks itself into doubt on larger alphabets, even without noise. The constants
 * here won a search over 8PSK, QPSK and 16QAM on channels with nulls.
 */
template <bool PerSymbol>
class general_step
{
public:
    explicit general_step(const alphabet& points) : d_points(points) {}

    HWY_INLINE bool operator()(const feedback_rows& rows, std::size_t at) const
    {
        const past_effect past = feed_back(rows, at);
        vec prior[max_bits];
        vec right[max_bits];
        vec wrong[max_bits];
        for (std::size_t j = 0; j < d_points.bits; ++j) {
            prior[j] = clip(load(rows.prior + j * rows.size + at), demapper_prior_limit);
        }
        point_weights weights(d_points);
        weights.set(prior, past.value, all(1.0F) / past.spread);
        weights.extract(prior, right);
        weights.set(prior, past.value, all(1.0F) / (past.spread + past.burst_spread));
        weights.extract(prior, wrong);

        odds posterior[max_bits];
        vec doubt = all(0.0F);
        for (std::size_t j = 0; j < d_points.bits; ++j) {
            const odds if_right = normalized(odds_of(right[j]));
            const odds if_wrong = normalized(
                odds_of(wrong[j] /
                        hn::MulAdd(hn::Abs(wrong[j]), all(1 / wrong_limit), all(1.0F))));
            store(clip(llr_of(blend(if_right, if_wrong, past.p_wrong))),
                  rows.extrinsic + j * rows.size + at);
            const odds kept = blend(if_right, if_wrong, past.p_wrong * all(inherited));
            const odds before = odds_of(prior[j]);
            posterior[j] = normalized({ kept.zero * before.zero, kept.one * before.one });
            doubt = hn::MulAdd(
                hn::Min(posterior[j].zero, posterior[j].one), all(1.0F) - doubt, doubt);
        }
        weights.set(posterior);
        const moments fed = rows.caution == 0 ? moments{ weights.best(), all(0.0F) }
                                              : weights.summarize();
        doubt *= all(rows.caution);

        const std::size_t now = at + rows.taps * lanes;
        const vec moved = hn::Abs(fed.mean.re - load(rows.fed_re + now)) +
                          hn::Abs(fed.mean.im - load(rows.fed_im + now));
        const bool same =
            repeats(doubt, rows.doubt + now, hn::Max(moved - all(1e-5F), all(0.0F)));
        store(doubt, rows.doubt + now);
        store(fed.mean.re, rows.fed_re + now);
        store(fed.mean.im, rows.fed_im + now);
        store(fed.variance, rows.error + now);
        return same;
    }

private:
    //! A wrong neighbour through a tap counts in full once it moves the estimate by
    //! this much of the spread. Below that it is merely more noise.
    static constexpr float strong_move = 0.5F;
    //! Errors through strong taps come in bursts that partly cancel, so this share of
    //! their variance is noise, and the second case takes the rest.
    static constexpr float strong_noise = 0.05F;
    //! The second case's added spread, against one error through the strongest tap.
    static constexpr float burst_share = 0.15F;
    static constexpr float wrong_limit = 6.0F; //!< on the second case's LLR
    static constexpr float inherited = 0.1F;   //!< share of doubt passed on to a decision

    struct past_effect {
        symbol value;
        vec spread;
        vec burst_spread;
        vec p_wrong;
    };

    static HWY_INLINE odds normalized(odds bit)
    {
        const vec norm = all(1.0F) / (bit.zero + bit.one);
        return { bit.zero * norm, bit.one * norm };
    }

    static HWY_INLINE odds blend(odds right, odds wrong, vec p_wrong)
    {
        const vec p_right = hn::Max(all(1.0F) - p_wrong, all(0.0F));
        return { hn::MulAdd(p_right, right.zero, p_wrong * wrong.zero),
                 hn::MulAdd(p_right, right.one, p_wrong * wrong.one) };
    }

    HWY_INLINE past_effect feed_back(const feedback_rows& rows, std::size_t at) const
    {
        const float parts = d_points.complex ? 1.0F : 2.0F;
        const float step = d_points.least_distance * d_points.least_distance;
        symbol value{ load(rows.value_re + at), load(rows.value_im + at) };
        const vec spread = load(rows.spread + at);
        const vec reach = all(step / strong_move) / spread;
        vec noise = all(0.0F);
        vec strongest = noise;
        vec p_wrong = noise;
        for (std::size_t k = 0, past = at; k < rows.taps; ++k, past += lanes) {
            const symbol tap{ tap_at<PerSymbol>(rows.tap_re, rows, k, at),
                              tap_at<PerSymbol>(rows.tap_im, rows, k, at) };
            const symbol fed{ load(rows.fed_re + past), load(rows.fed_im + past) };
            value.re -= hn::MulSub(tap.re, fed.re, tap.im * fed.im);
            value.im -= hn::MulAdd(tap.re, fed.im, tap.im * fed.re);
            const vec power = hn::MulAdd(tap.re, tap.re, tap.im * tap.im);
            const vec strong = hn::Min(power * reach, all(1.0F));
            const vec share = hn::NegMulAdd(strong, all(1 - strong_noise), all(1.0F));
            noise = hn::MulAdd(share * power, load(rows.error + past), noise);
            strongest = hn::Max(strongest, strong * power);
            const vec doubt = strong * load(rows.doubt + past);
            p_wrong = hn::MulAdd(p_wrong, all(1.0F) - doubt, doubt);
        }
        return { value,
                 hn::MulAdd(noise, all(parts), spread),
                 strongest * all(parts * step * burst_share),
                 p_wrong };
    }

    const alphabet& d_points;
};

//! Runs the segments, then again from their predecessors' ends until nothing changes.
template <typename Step>
void sweep(const feedback_rows rows, std::size_t histories, const Step& step)
{
    const std::size_t history = rows.size + rows.taps * lanes;
    for (std::size_t i = 0; i < histories; ++i) {
        float* front = rows.doubt + i * history;
        for (std::size_t at = 0; at < rows.taps * lanes; at += lanes) {
            const float carried =
                rows.continues ? front[rows.size + at + lanes - 1] : 0.0F;
            std::fill_n(front + at, lanes, 0.0F);
            front[at] = carried;
        }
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
        sweep(rows, 4, general_step<PerSymbol>(points));
    }
}

void run_piece(const feedback_job& job,
               const segmentation& layout,
               feedback_rows rows,
               bit_planes& extrinsic)
{
    const std::size_t count = job.prior[0].size();
    const std::size_t bits = job.points.bits;
    const std::size_t taps = rows.taps;
    const std::size_t size = rows.size;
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
    for (std::size_t j = 0; j < bits; ++j) {
        simd::from_rows(rows.extrinsic + j * size, layout, extrinsic[j].data());
    }
}

void run_feedback(const feedback_job& job, aligned_floats& work, bit_planes& extrinsic)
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
    const std::size_t history = size + taps * lanes;
    const std::size_t tap_rows = job.taps.per_symbol ? 2 * taps : 0;

    feedback_rows rows{};
    rows.taps = taps;
    rows.size = size;
    rows.caution = job.trusting ? 0.0F : 1.0F;
    rows.doubt = scratch(work, 4 * history + (3 + 2 * bits + tap_rows) * size);
    rows.fed_re = rows.doubt + history;
    rows.error = rows.fed_re + history;
    rows.fed_im = rows.error + history;
    rows.value_re = rows.fed_im + history;
    rows.value_im = rows.value_re + size;
    rows.spread = rows.value_im + size;
    rows.prior = rows.spread + size;
    rows.extrinsic = rows.prior + bits * size;

    reset(extrinsic, bits, count);
    for (; layout.first < layout.end; layout.first += static_cast<std::ptrdiff_t>(size)) {
        rows.continues = layout.first > 0;
        run_piece(job, layout, rows, extrinsic);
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
