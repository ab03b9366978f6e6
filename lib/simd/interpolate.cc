// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/interpolate.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/interpolate.cc"
#include <hwy/foreach_target.h>
#include "simd/ops-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

//! Real taps, each stored twice. The sums' order does not depend on `count`.
void filter_evenly(
    const float* taps, std::size_t length, const float* in, std::size_t count, float* out)
{
    constexpr std::size_t unroll = 8;
    std::size_t n = 0;
    for (; n + unroll * width <= count; n += unroll * width) {
        vec sums[unroll];
        for (auto& sum : sums) {
            sum = all(0.0F);
        }
        for (std::size_t k = 0; k < length; k += 2) {
            for (std::size_t j = 0; j < unroll; ++j) {
                sums[j] = hn::MulAdd(all(taps[k]), load(in + n + k + j * width), sums[j]);
            }
        }
        for (std::size_t j = 0; j < unroll; ++j) {
            store(sums[j], out + n + j * width);
        }
    }
    for (; n < count; n += width) {
        vec sum = all(0.0F);
        for (std::size_t k = 0; k < length; k += 2) {
            sum = hn::MulAdd(all(taps[k]), load_first(in + n + k, count - n), sum);
        }
        store_first(sum, out + n, count - n);
    }
}

void interpolate(const polyphase_bank& bank,
                 const cfloat* in,
                 double start,
                 double step,
                 std::size_t count,
                 cfloat* out)
{
    const std::size_t floats = 4 * bank.reach;
    const auto phases = static_cast<double>(bank.phases);
    for (std::size_t n = 0; n < count; ++n) {
        const double time = start + step * static_cast<double>(n);
        const auto whole = static_cast<std::ptrdiff_t>(time);
        const auto phase = static_cast<std::ptrdiff_t>(
                               (time - static_cast<double>(whole)) * 2 * phases + 1) /
                           2;
        const auto* values = reinterpret_cast<const float*>(in + whole + 1 - bank.reach);
        const float* taps = &bank.taps[phase * floats];
        if (step == 1) { // then all outputs have this filter
            filter_evenly(taps, floats, values, 2 * count, reinterpret_cast<float*>(out));
            return;
        }
#if HWY_TARGET == HWY_SCALAR
        out[n] = 0;
        for (std::size_t k = 0; k < floats; k += 2) {
            out[n] += cfloat(values[k], values[k + 1]) * taps[k];
        }
#else
        vec sum = all(0.0F);
        for (std::size_t k = 0; k < floats; k += width) {
            sum = hn::MulAdd(load(values + k), load(taps + k), sum);
        }
        out[n] = complex_total(tag(), sum);
#endif
    }
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(interpolate);

void interpolate(const polyphase_bank& bank,
                 const cfloat* in,
                 double start,
                 double step,
                 std::size_t count,
                 cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(interpolate)(bank, in, start, step, count, out);
}

} // namespace gr::sise::simd
#endif
