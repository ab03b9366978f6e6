// SPDX-License-Identifier: GPL-3.0-or-later
// The two arithmetics of the BCJR. Highway compiles this file once for each target.
#if defined(SISE_SIMD_SEMIRINGS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SISE_SIMD_SEMIRINGS_INL_H
#undef SISE_SIMD_SEMIRINGS_INL_H
#else
#define SISE_SIMD_SEMIRINGS_INL_H
#endif

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

//! The logarithm of an impossible event.
constexpr float never = -1e20F;

//! Fast, and exact while the likeliest path's weight stays far above the smallest float.
struct probabilities {
    static constexpr float zero = 0.0F;
    static constexpr float one = 1.0F;
    //! Below this total weight, what has underflowed could show in an LLR under 40.
    static constexpr float least_safe = 1e-20F;

    static HWY_INLINE vec add(vec a, vec b) { return a + b; }
    static HWY_INLINE vec mul(vec a, vec b) { return a * b; }
    static HWY_INLINE vec mul_add(vec a, vec b, vec c) { return hn::MulAdd(a, b, c); }
    static HWY_INLINE vec inverse(vec a) { return all(1.0F) / (a + all(tiny)); }
    static HWY_INLINE vec from_log(vec a) { return exp_negative(a); }
    static HWY_INLINE odds from_llr(vec llr) { return odds_of(llr); }
    static HWY_INLINE vec to_llr(odds bit) { return llr_of(bit); }
    static HWY_INLINE bool close(vec a, vec b)
    {
        return hn::AllTrue(
            tag(), hn::Le(hn::Abs(a - b), hn::MulAdd(a, all(1e-3F), all(1e-34F))));
    }
};

//! Exact at any range, and several times slower.
struct logarithms {
    static constexpr float zero = never;
    static constexpr float one = 0.0F;
    static constexpr float least_safe = -1e38F;

    static HWY_INLINE vec add(vec a, vec b)
    {
        return hn::Max(a, b) +
               log_positive(all(1.0F) + exp_negative(hn::Neg(hn::Abs(a - b))));
    }
    static HWY_INLINE vec mul(vec a, vec b) { return a + b; }
    static HWY_INLINE vec mul_add(vec a, vec b, vec c) { return add(a + b, c); }
    static HWY_INLINE vec inverse(vec a) { return hn::Neg(a); }
    static HWY_INLINE vec from_log(vec a) { return a; }
    static HWY_INLINE odds from_llr(vec llr)
    {
        return { hn::Min(hn::Neg(llr), all(0.0F)), hn::Min(llr, all(0.0F)) };
    }
    static HWY_INLINE vec to_llr(odds bit) { return bit.one - bit.zero; }
    static HWY_INLINE bool close(vec a, vec b)
    {
        const vec floor = all(never * 1e-4F);
        const vec x = hn::Max(a, floor);
        const vec gap = hn::Abs(x - hn::Max(b, floor));
        return hn::AllTrue(tag(),
                           hn::Le(gap, hn::MulAdd(hn::Abs(x), all(1e-5F), all(1e-3F))));
    }
};

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
