// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/levels.h"

#include <numeric>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/levels.cc"
#include <hwy/foreach_target.h>
#include "simd/ops-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

std::complex<double> sum_of(const cfloat* values, std::size_t count)
{
    std::complex<double> sum = 0;
    std::size_t n = 0;
#if HWY_TARGET != HWY_SCALAR
    constexpr std::size_t run = 128; // summed in floats
    for (; n + run <= count; n += run) {
        vec part = all(0.0F);
        for (std::size_t i = 0; i < 2 * run; i += width) {
            part +=
                load(reinterpret_cast<const float*>(values + n) + i) * all(1.0F / run);
        }
        sum += std::complex<double>(complex_total(tag(), part)) * double{ run };
    }
#endif
    return std::accumulate(
        values + n, values + count, sum, [](auto before, std::complex<double> value) {
            return before + value;
        });
}

float take_off(cfloat* values, std::size_t count, cfloat offset)
{
    std::size_t n = 0;
    float peak = 0;
#if HWY_TARGET != HWY_SCALAR
    const vec both = hn::OddEven(all(offset.imag()), all(offset.real()));
    vec peaks = all(0.0F);
    for (; n + width / 2 <= count; n += width / 2) {
        auto* parts = reinterpret_cast<float*>(values + n);
        const vec rest = load(parts) - both;
        peaks = hn::Max(peaks, hn::Abs(rest));
        store(rest, parts);
    }
    peak = hn::GetLane(hn::MaxOfLanes(tag(), peaks));
#endif
    for (; n < count; ++n) {
        values[n] -= offset;
        peak = std::max({ peak, std::abs(values[n].real()), std::abs(values[n].imag()) });
    }
    return peak;
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(sum_of);
HWY_EXPORT(take_off);

std::complex<double> sum_of(const cfloat* values, std::size_t count)
{
    return HWY_DYNAMIC_DISPATCH(sum_of)(values, count);
}

float take_off(cfloat* values, std::size_t count, cfloat offset)
{
    return HWY_DYNAMIC_DISPATCH(take_off)(values, count, offset);
}

} // namespace gr::sise::simd
#endif
