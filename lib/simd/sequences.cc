// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/sequences.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/sequences.cc"
#include <hwy/foreach_target.h>
#include "simd/ops-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

// Float sums move into doubles this often, so that long frames lose no precision.
constexpr std::size_t run = 4096;

void scale(const float* in, float gain, float limit, std::size_t count, float* out)
{
    std::size_t n = 0;
    for (; n + width <= count; n += width) {
        store(clip(load(in + n) * all(gain), limit), out + n);
    }
    if (n < count) {
        store_first(
            clip(load_first(in + n, count - n) * all(gain), limit), out + n, count - n);
    }
}

void mix(const float* a,
         float gain_a,
         const float* b,
         float gain_b,
         std::size_t count,
         float* out)
{
    for (std::size_t n = 0; n < count; n += width) {
        const vec first = clip(load_first(a + n, count - n)) * all(gain_a);
        const vec second = clip(load_first(b + n, count - n));
        store_first(clip(hn::MulAdd(second, all(gain_b), first)), out + n, count - n);
    }
}

//! Every second value and those between them, or for a stride of 4 the first two of four.
HWY_INLINE void load_columns(const float* in, std::size_t stride, vec& first, vec& second)
{
    if (stride == 2) {
        hn::LoadInterleaved2(tag(), in, first, second);
    } else {
        vec third;
        vec fourth;
        hn::LoadInterleaved4(tag(), in, first, second, third, fourth);
    }
}

//! How many can be read by whole vectors. The last stride may be incomplete.
std::size_t vector_part(std::size_t stride, std::size_t count)
{
    return (stride == 2 || stride == 4) && count > 0 ? (count - 1) / width * width : 0;
}

void take_column(const float* in,
                 std::size_t stride,
                 float gain,
                 float limit,
                 std::size_t count,
                 float* out)
{
    const std::size_t part = vector_part(stride, count);
    for (std::size_t n = 0; n < part; n += width) {
        vec values;
        vec unused;
        load_columns(in + n * stride, stride, values, unused);
        store(clip(values * all(gain), limit), out + n);
    }
    for (std::size_t n = part; n < count && stride > 1; ++n) {
        out[n] = in[n * stride];
    }
    scale(stride > 1 ? out + part : in, gain, limit, count - part, out + part);
}

void project(const float* in,
             std::size_t stride,
             float from_re,
             float from_im,
             float limit,
             std::size_t count,
             float* out)
{
    const std::size_t part = vector_part(stride, count);
    for (std::size_t n = 0; n < part; n += width) {
        vec re;
        vec im;
        load_columns(in + n * stride, stride, re, im);
        store(clip(hn::MulAdd(re, all(from_re), im * all(from_im)), limit), out + n);
    }
    for (std::size_t n = part; n < count; ++n) {
        out[n] = from_re * in[n * stride] + from_im * in[n * stride + 1];
    }
    scale(out + part, 1.0F, limit, count - part, out + part);
}

void interleave(const float* a, const float* b, std::size_t count, float* out)
{
    std::size_t n = 0;
    for (; n + width <= count; n += width) {
        hn::StoreInterleaved2(load(a + n), load(b + n), tag(), out + 2 * n);
    }
    for (; n < count; ++n) {
        out[2 * n] = a[n];
        out[2 * n + 1] = b[n];
    }
}

void reverse(const float* in, std::size_t count, float* out)
{
    std::size_t n = 0;
    for (; n + width <= count; n += width) {
        store(hn::Reverse(tag(), load(in + count - n - width)), out + n);
    }
    for (; n < count; ++n) {
        out[n] = in[count - 1 - n];
    }
}

bool all_finite(const float* values, std::size_t count)
{
    vec poison = all(0.0F); // 0 * x is NaN for no other x than NaN and infinity
    std::size_t n = 0;
    for (; n + 2 * width <= count; n += 2 * width) {
        poison = hn::Or(poison,
                        hn::MulAdd(all(0.0F),
                                   load(values + n),
                                   all(0.0F) * load(values + n + width)));
    }
    for (; n < count; n += width) {
        poison = hn::Or(poison, all(0.0F) * load_first(values + n, count - n));
    }
    return total(poison) == 0.0F;
}

double expected_errors(const float* llr, std::size_t count)
{
    double errors = 0;
    for (std::size_t start = 0; start < count; start += run) {
        vec sum = all(0.0F);
        for (std::size_t n = start; n < std::min(count, start + run); n += width) {
            const vec e = exp_negative(hn::Neg(hn::Abs(load_first(llr + n, count - n))));
            sum += hn::IfThenElseZero(hn::FirstN(tag(), std::min(width, count - n)),
                                      e / (all(1.0F) + e));
        }
        errors += total(sum);
    }
    return errors;
}

float largest_conflict(const float* a, const float* b, std::size_t count)
{
    vec largest = all(0.0F);
    for (std::size_t n = 0; n < count; n += width) {
        const vec x = load_first(a + n, count - n);
        const vec y = hn::Neg(load_first(b + n, count - n));
        largest = hn::Max(largest, hn::Max(hn::Min(x, y), hn::Neg(hn::Max(x, y))));
    }
    return hn::GetLane(hn::MaxOfLanes(tag(), largest));
}

double conditional_mean(const float* llr, std::size_t count)
{
    double above = 0;
    double below = 0;
    double negatives = 0;
    for (std::size_t start = 0; start < count; start += run) {
        vec plus = all(0.0F);
        vec minus = plus;
        vec counted = plus;
        for (std::size_t n = start; n < std::min(count, start + run); n += width) {
            const vec value = clip(load_first(llr + n, count - n));
            plus += hn::Max(value, all(0.0F));
            minus += hn::Min(value, all(0.0F));
            counted += hn::IfThenElseZero(hn::Lt(value, all(0.0F)), all(1.0F));
        }
        above += total(plus);
        below -= total(minus);
        negatives += total(counted);
    }
    const double positives = static_cast<double>(count) - negatives;
    if (positives == 0 || negatives == 0) {
        return (above + below) / std::max(1.0, positives + negatives);
    }
    return (above / positives + below / negatives) / 2;
}

HWY_INLINE void noise_of(const float* a,
                         double mean_a,
                         const float* b,
                         double mean_b,
                         std::size_t count,
                         vec& u,
                         vec& v)
{
    const vec x = clip(load_first(a, count));
    const vec y = clip(load_first(b, count));
    const auto differ = hn::Xor(hn::Lt(x, all(0.0F)), hn::Lt(y, all(0.0F)));
    const auto used = hn::AndNot(differ, hn::FirstN(tag(), std::min(width, count)));
    // The signs agree, so they drop out of every product.
    u = hn::IfThenElseZero(used, hn::Abs(x) - all(static_cast<float>(mean_a)));
    v = hn::IfThenElseZero(used, hn::Abs(y) - all(static_cast<float>(mean_b)));
}

void noise_terms(const float* a,
                 double mean_a,
                 const float* b,
                 double mean_b,
                 std::size_t count,
                 float* noise_a,
                 float* noise_b)
{
    for (std::size_t n = 0; n < count; n += width) {
        vec u;
        vec v;
        noise_of(a + n, mean_a, b + n, mean_b, count - n, u, v);
        store_first(u, noise_a + n, count - n);
        store_first(v, noise_b + n, count - n);
    }
}

void add_noise_sums(const float* a,
                    double mean_a,
                    const float* b,
                    double mean_b,
                    std::size_t count,
                    noise_sums& sums)
{
    for (std::size_t start = 0; start < count; start += run) {
        vec aa = all(0.0F);
        vec bb = aa;
        vec ab = aa;
        for (std::size_t n = start; n < std::min(count, start + run); n += width) {
            vec u;
            vec v;
            noise_of(a + n, mean_a, b + n, mean_b, count - n, u, v);
            aa = hn::MulAdd(u, u, aa);
            bb = hn::MulAdd(v, v, bb);
            ab = hn::MulAdd(u, v, ab);
        }
        sums.aa += total(aa);
        sums.bb += total(bb);
        sums.ab += total(ab);
    }
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(scale);
HWY_EXPORT(mix);
HWY_EXPORT(take_column);
HWY_EXPORT(project);
HWY_EXPORT(interleave);
HWY_EXPORT(reverse);
HWY_EXPORT(all_finite);
HWY_EXPORT(expected_errors);
HWY_EXPORT(largest_conflict);
HWY_EXPORT(conditional_mean);
HWY_EXPORT(noise_terms);
HWY_EXPORT(add_noise_sums);

void scale(const float* in, float gain, float limit, std::size_t count, float* out)
{
    HWY_DYNAMIC_DISPATCH(scale)(in, gain, limit, count, out);
}

void mix(const float* a,
         float gain_a,
         const float* b,
         float gain_b,
         std::size_t count,
         float* out)
{
    HWY_DYNAMIC_DISPATCH(mix)(a, gain_a, b, gain_b, count, out);
}

void take_column(const float* in,
                 std::size_t stride,
                 float gain,
                 float limit,
                 std::size_t count,
                 float* out)
{
    HWY_DYNAMIC_DISPATCH(take_column)(in, stride, gain, limit, count, out);
}

void project(const float* in,
             std::size_t stride,
             float from_re,
             float from_im,
             float limit,
             std::size_t count,
             float* out)
{
    HWY_DYNAMIC_DISPATCH(project)(in, stride, from_re, from_im, limit, count, out);
}

void interleave(const float* a, const float* b, std::size_t count, float* out)
{
    HWY_DYNAMIC_DISPATCH(interleave)(a, b, count, out);
}

void reverse(const float* in, std::size_t count, float* out)
{
    HWY_DYNAMIC_DISPATCH(reverse)(in, count, out);
}

bool all_finite(const float* values, std::size_t count)
{
    return HWY_DYNAMIC_DISPATCH(all_finite)(values, count);
}

double expected_errors(const float* llr, std::size_t count)
{
    return HWY_DYNAMIC_DISPATCH(expected_errors)(llr, count);
}

float largest_conflict(const float* a, const float* b, std::size_t count)
{
    return HWY_DYNAMIC_DISPATCH(largest_conflict)(a, b, count);
}

double conditional_mean(const float* llr, std::size_t count)
{
    return HWY_DYNAMIC_DISPATCH(conditional_mean)(llr, count);
}

void noise_terms(const float* a,
                 double mean_a,
                 const float* b,
                 double mean_b,
                 std::size_t count,
                 float* noise_a,
                 float* noise_b)
{
    HWY_DYNAMIC_DISPATCH(noise_terms)(a, mean_a, b, mean_b, count, noise_a, noise_b);
}

void add_noise_sums(const float* a,
                    double mean_a,
                    const float* b,
                    double mean_b,
                    std::size_t count,
                    noise_sums& sums)
{
    HWY_DYNAMIC_DISPATCH(add_noise_sums)(a, mean_a, b, mean_b, count, sums);
}

} // namespace gr::sise::simd
#endif
