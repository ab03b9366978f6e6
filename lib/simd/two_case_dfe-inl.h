// SPDX-License-Identifier: GPL-3.0-or-later
// One step of the DFE for points -1 and +1. Highway compiles this once for each target.
#if defined(SISE_SIMD_TWO_CASE_DFE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SISE_SIMD_TWO_CASE_DFE_INL_H
#undef SISE_SIMD_TWO_CASE_DFE_INL_H
#else
#define SISE_SIMD_TWO_CASE_DFE_INL_H
#endif

#include "simd/feedback_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

/*!
 * Jeong and Moon's rule. Either the past decisions are all right, and the estimate has
 * only its own noise, or some are wrong, and its LLR is bounded by 2. The two are mixed
 * by the chance of each.
 *
 * The paper takes that chance from the past decisions alone, so that a run of weak LLRs
 * sustains itself at any SNR. With `Evidence`, the estimate itself corrects the chance,
 * by Bayes' rule, and an estimate that fits the first case also firms up those decisions.
 */
template <bool PerSymbol, bool Evidence>
struct two_case_step {
    //! The history's planes.
    enum : std::size_t { decision, error_probability, firmed, histories };
    static constexpr std::size_t state_size(std::size_t /*taps*/) { return 0; }
    static constexpr std::size_t history_taps(std::size_t taps) { return taps; }

    HWY_INLINE bool operator()(const feedback_rows& rows, std::size_t row) const
    {
        bool same = true;
        for (std::size_t lane = 0; lane < lanes; lane += width) {
            same &= decide(rows, row + lane);
        }
        return same;
    }

private:
    //! \return whether the step repeats what an earlier run left
    HWY_INLINE bool decide(const feedback_rows& rows, std::size_t at) const
    {
        vec value = load(rows.value_re + at);
        vec p_wrong = all(0.0F);
        // Half the mean of the wrong decisions' interference, and a quarter of its power.
        vec pull = p_wrong;
        vec power = p_wrong;
        vec share_left = all(1.0F);
        for (std::size_t k = rows.taps; k-- > 0;) {
            const std::size_t past = at + k * lanes;
            const vec term = tap_at<PerSymbol>(rows.tap_re, rows, k, at) *
                             load(rows.plane(decision) + past);
            vec q = load(rows.plane(error_probability) + past);
            if constexpr (Evidence) {
                q *= share_left;
                share_left *= load(rows.plane(firmed) + past);
                power = hn::MulAdd(term * term, q, power);
            }
            value -= term;
            pull = hn::MulAdd(term, q, pull);
            // Summed directly: one minus a product of (1 - q) would cancel.
            p_wrong = hn::MulAdd(p_wrong, all(1.0F) - q, q);
        }
        const vec spread = load(rows.spread + at);
        const vec precision = all(1.0F) / spread;
        const vec if_wrong = all(1.0F) / (p_wrong + all(tiny));
        const vec llr_right = all(4.0F) * precision * value;
        const vec phi = all(2.0F) * precision * hn::MulAdd(pull + pull, if_wrong, value);
        odds cases{ hn::Max(all(1.0F) - p_wrong, all(least_chance)), p_wrong };
        vec slope = all(1.0F) / (all(1.0F) + hn::Abs(phi));
        const odds right = odds_of(llr_right);
        const std::size_t now = at + rows.taps * lanes;
        vec moved = all(0.0F);
        if constexpr (Evidence) {
            // The first case's variance over the second's.
            const vec narrower = spread / hn::MulAdd(all(8.0F) * power, if_wrong, spread);
            cases = weigh(cases, value, precision, right, narrower);
            // Through many weak taps, errors are only a little more noise.
            slope = hn::Max(slope, narrower);
            const vec left = hn::Min(cases.one * if_wrong, all(1.0F));
            moved = hn::Max(hn::Abs(left - load(rows.plane(firmed) + now)) - all(1e-3F),
                            moved);
            store(left, rows.plane(firmed) + now);
        }
        const odds extrinsic = blend(right, odds_of((phi + phi) * slope), cases);
        store(clip(llr_of(extrinsic)), rows.extrinsic + at);

        const odds prior = odds_of(load(rows.prior + at));
        const vec one = extrinsic.one * prior.one;
        const vec zero = extrinsic.zero * prior.zero;
        const vec decided = hn::IfThenElse(hn::Ge(one, zero), all(1.0F), all(-1.0F));
        const vec q =
            all(rows.trusting ? 0.0F : 1.0F) * hn::Min(one, zero) / (one + zero);
        moved = hn::MulAdd(
            moved, p_wrong, hn::Abs(decided - load(rows.plane(decision) + now)));
        const bool same = repeats(q, rows.plane(error_probability) + now, moved);
        store(q, rows.plane(error_probability) + now);
        store(decided, rows.plane(decision) + now);
        return same;
    }

    //! A float cannot tell a smaller chance that the past is right from none.
    static constexpr float least_chance = Evidence ? 1e-7F : 0.0F;

    //! In the scale of `cases`, whose `zero` weighs the first.
    static HWY_INLINE odds blend(odds right, odds wrong, odds cases)
    {
        const vec first = cases.zero * (wrong.zero + wrong.one);
        const vec second = cases.one * (right.zero + right.one);
        return { hn::MulAdd(first, right.zero, second * wrong.zero),
                 hn::MulAdd(first, right.one, second * wrong.one) };
    }

    /*!
     * Multiplies each case by the root of its likelihood: a Gaussian about each point.
     * The root is tuned, on h2 and h3. Successive estimates share their noise, so each is
     * less than whole evidence, and taken whole it costs the SISE on h3 about 0.3 dB.
     */
    static HWY_INLINE odds
    weigh(odds cases, vec value, vec precision, odds right, vec narrower)
    {
        const vec miss = hn::Abs(value) - all(1.0F);
        const vec misfit = miss * miss * precision * (all(1.0F) - narrower);
        constexpr float most = 60; // nats, within a float's range
        const vec first =
            cases.zero * exp_negative(hn::Max(all(-0.5F) * misfit, all(-most)));
        // Each case's density at the far point, over that at the near one, plus 1.
        const vec both_if_right = right.zero + right.one;
        const vec both_if_wrong =
            all(1.0F) + exp_negative(all(-4.0F) * hn::Abs(value) * precision * narrower);
        const vec second =
            cases.one * hn::Sqrt(hn::Sqrt(narrower) * both_if_wrong / both_if_right);
        const vec norm = all(1.0F) / (first + second);
        return { first * norm, second * norm };
    }
};

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
