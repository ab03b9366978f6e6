// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/convolve.h"


// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/convolve.cc"
#include <hwy/foreach_target.h>
#include "simd/ops-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

void convolve(const cfloat* in,
              const cfloat* taps,
              std::size_t length,
              std::size_t count,
              cfloat* out)
{
    std::size_t n = 0;
#if HWY_TARGET != HWY_SCALAR
    constexpr std::size_t unroll = 4;
    constexpr std::size_t step = unroll * width / 2;
    const vec signs = hn::OddEven(all(1.0F), all(-1.0F));
    for (; n + step <= count; n += step) {
        vec by_re[unroll];
        vec by_im[unroll];
        for (std::size_t j = 0; j < unroll; ++j) {
            by_re[j] = by_im[j] = all(0.0F);
        }
        for (std::size_t k = 0; k < length; ++k) {
            const auto* from = reinterpret_cast<const float*>(in + n - k);
            for (std::size_t j = 0; j < unroll; ++j) {
                const vec values = load(from + j * width);
                by_re[j] = hn::MulAdd(all(taps[k].real()), values, by_re[j]);
                by_im[j] = hn::MulAdd(all(taps[k].imag()), values, by_im[j]);
            }
        }
        for (std::size_t j = 0; j < unroll; ++j) {
            store(hn::MulAdd(hn::Reverse2(tag(), by_im[j]), signs, by_re[j]),
                  reinterpret_cast<float*>(out + n) + j * width);
        }
    }
#endif
    for (; n < count; ++n) {
        cfloat sum = 0;
        for (std::size_t k = 0; k < length; ++k) {
            sum += taps[k] * *(in + n - k);
        }
        out[n] = sum;
    }
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(convolve);

void convolve(const cfloat* in,
              const cfloat* taps,
              std::size_t length,
              std::size_t count,
              cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(convolve)(in, taps, length, count, out);
}

} // namespace gr::sise::simd
#endif
