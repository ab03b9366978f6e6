// SPDX-License-Identifier: GPL-3.0-or-later
// Vector building blocks. Highway compiles this file once for each target.
#if defined(SISE_SIMD_OPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SISE_SIMD_OPS_INL_H
#undef SISE_SIMD_OPS_INL_H
#else
#define SISE_SIMD_OPS_INL_H
#endif

#include "simd/plane.h"

#include <gnuradio/sise/types.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using tag = hn::CappedTag<float, lanes>;
using vec = hn::Vec<tag>;
constexpr std::size_t width = hn::MaxLanes(tag());

//! About the smallest normal float; it keeps divisors away from zero.
constexpr float tiny = 1e-37F;

HWY_INLINE vec all(float value) { return hn::Set(tag(), value); }
HWY_INLINE vec load(const float* from) { return hn::LoadU(tag(), from); }
HWY_INLINE void store(vec value, float* to) { hn::StoreU(value, tag(), to); }
HWY_INLINE float total(vec value) { return hn::GetLane(hn::SumOfLanes(tag(), value)); }

#if HWY_TARGET != HWY_SCALAR
//! Of the complex numbers that a vector holds.
template <typename Tag>
HWY_INLINE cfloat complex_total(Tag whole, hn::Vec<Tag> values)
{
    if constexpr (hn::MaxLanes(Tag()) > 2) {
        const hn::Half<Tag> half;
        return complex_total(half,
                             hn::LowerHalf(half, values) + hn::UpperHalf(half, values));
    } else {
        cfloat sum;
        hn::StoreU(values, whole, reinterpret_cast<float*>(&sum));
        return sum;
    }
}
#endif

//! For arrays without slack: lanes from `count` on are zero, and are not read.
HWY_INLINE vec load_first(const float* from, std::size_t count)
{
    if (HWY_LIKELY(count >= width)) {
        return load(from);
    }
    float part[width] = {};
    std::copy_n(from, count, part);
    return load(part);
}

HWY_INLINE void store_first(vec value, float* to, std::size_t count)
{
    if (HWY_LIKELY(count >= width)) {
        store(value, to);
        return;
    }
    float part[width];
    store(value, part);
    std::copy_n(part, count, to);
}

//! Into [-limit, limit]; NaN becomes 0.
HWY_INLINE vec clip(vec value, float limit = max_llr)
{
    return hn::IfThenElseZero(hn::Eq(value, value),
                              hn::Min(hn::Max(value, all(-limit)), all(limit)));
}

//! e^x for x <= 0, to 2e-7 relative, and never below e^-85.
HWY_INLINE vec exp_negative(vec x)
{
    const hn::RebindToSigned<tag> ints;
    // Adding 1.5 * 2^23 leaves the rounded value in the low bits of the mantissa.
    const vec shifter = all(12582912.0F);
    const vec bounded = hn::Max(x, all(-85.0F));
    const vec shifted = hn::MulAdd(bounded, all(1.44269504F), shifter);
    const vec f = hn::MulSub(bounded, all(1.44269504F), shifted - shifter);
    vec p = hn::MulAdd(all(0.00132647269F), f, all(0.00967151266F));
    p = hn::MulAdd(p, f, all(0.0555073374F));
    p = hn::MulAdd(p, f, all(0.240222421F));
    p = hn::MulAdd(p, f, all(0.693146978F));
    p = hn::MulAdd(p, f, all(1.0F));
    return hn::BitCast(
        tag(), hn::BitCast(ints, p) + hn::ShiftLeft<23>(hn::BitCast(ints, shifted)));
}

//! ln x for a positive, normal x, to 3e-7 plus rounding.
HWY_INLINE vec log_positive(vec x)
{
    const hn::RebindToSigned<tag> ints;
    const auto bits = hn::BitCast(ints, x);
    const auto exponent = hn::ShiftRight<23>(bits - hn::Set(ints, 0x3f3504f3));
    const vec f = hn::BitCast(tag(), bits - hn::ShiftLeft<23>(exponent)) - all(1.0F);
    vec p = hn::MulAdd(all(0.118274719F), f, all(-0.189019774F));
    p = hn::MulAdd(p, f, all(0.206046744F));
    p = hn::MulAdd(p, f, all(-0.248813398F));
    p = hn::MulAdd(p, f, all(0.333032982F));
    p = hn::MulAdd(p, f, all(-0.500019651F));
    p = hn::MulAdd(p, f, all(1.00000325F));
    return hn::MulAdd(hn::ConvertTo(tag(), exponent), all(0.693147181F), p * f);
}

//! The weights of a bit's two values, in any common scale.
struct odds {
    // Not defaulted: GCC would build that for the baseline CPU, and on ARM refuse it.
    HWY_INLINE odds() {} // NOLINT(modernize-use-equals-default)
    HWY_INLINE odds(vec for_zero, vec for_one) : zero(for_zero), one(for_one) {}

    vec zero;
    vec one;
};

//! Odds of an LLR, the larger weight being 1.
HWY_INLINE odds odds_of(vec llr)
{
    const vec smaller = exp_negative(hn::Neg(hn::Abs(llr)));
    const auto positive = hn::Gt(llr, all(0.0F));
    return { hn::IfThenElse(positive, smaller, all(1.0F)),
             hn::IfThenElse(positive, all(1.0F), smaller) };
}

//! The LLR of odds, within +-85.
HWY_INLINE vec llr_of(odds weights)
{
    const vec ratio = (weights.one + all(tiny)) / (weights.zero + all(tiny));
    return log_positive(hn::Min(hn::Max(ratio, all(tiny)), all(1.0F / tiny)));
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
