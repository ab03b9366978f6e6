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

/*!
 * \tparam Spaced every odd value is zero. Each of the others then stands in for that zero
 *         too, and meets an even and an odd tap at once.
 */
template <bool Spaced>
HWY_INLINE void add_echoes(const cfloat* in,
                           const cfloat* taps,
                           std::size_t length,
                           std::size_t count,
                           cfloat* out)
{
    constexpr std::size_t spacing = Spaced ? 2 : 1;
    std::size_t n = 0;
#if HWY_TARGET != HWY_SCALAR
    constexpr std::size_t unroll = 4;
    constexpr std::size_t step = unroll * width / 2;
    const hn::Repartition<std::uint64_t, tag> wholes;
    const vec signs = hn::OddEven(all(1.0F), all(-1.0F));
    for (; n + step <= count; n += step) {
        vec by_re[unroll];
        vec by_im[unroll];
        for (std::size_t j = 0; j < unroll; ++j) {
            by_re[j] = by_im[j] = all(0.0F);
        }
        for (std::size_t k = 0; k < length; k += spacing) {
            const auto* tap = reinterpret_cast<const float*>(taps + k);
            const vec re = Spaced ? hn::DupEven(hn::LoadDup128(tag(), tap)) : all(tap[0]);
            const vec im = Spaced ? hn::DupOdd(hn::LoadDup128(tag(), tap)) : all(tap[1]);
            for (std::size_t j = 0; j < unroll; ++j) {
                vec values = load(reinterpret_cast<const float*>(in + n - k) + j * width);
                if constexpr (Spaced) {
                    values = hn::BitCast(tag(), hn::DupEven(hn::BitCast(wholes, values)));
                }
                by_re[j] = hn::MulAdd(re, values, by_re[j]);
                by_im[j] = hn::MulAdd(im, values, by_im[j]);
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
        for (std::size_t k = n % spacing; k < length; k += spacing) {
            sum += taps[k] * *(in + n - k);
        }
        out[n] = sum;
    }
}

void convolve(const cfloat* in,
              const cfloat* taps,
              std::size_t length,
              std::size_t count,
              cfloat* out)
{
    add_echoes<false>(in, taps, length, count, out);
}

void convolve_spaced(const cfloat* in,
                     const cfloat* taps,
                     std::size_t length,
                     std::size_t count,
                     cfloat* out)
{
    add_echoes<true>(in, taps, length, count, out);
}

void correlate(const cfloat* a,
               const cfloat* b,
               std::size_t count,
               std::ptrdiff_t step,
               std::size_t lags,
               cfloat* out)
{
    constexpr std::size_t unroll = 4;
    for (std::size_t first = 0; first < lags; first += unroll) {
        const cfloat* from[unroll];
        cfloat sums[unroll];
        for (std::size_t j = 0; j < unroll; ++j) {
            from[j] =
                b + step * static_cast<std::ptrdiff_t>(std::min(first + j, lags - 1));
        }
        std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
        vec direct[unroll];
        vec crossed[unroll];
        for (std::size_t j = 0; j < unroll; ++j) {
            direct[j] = crossed[j] = all(0.0F);
        }
        for (; i + width / 2 <= count; i += width / 2) {
            const vec values = load(reinterpret_cast<const float*>(a + i));
            const vec swapped = hn::Reverse2(tag(), values);
            for (std::size_t j = 0; j < unroll; ++j) {
                const vec other = load(reinterpret_cast<const float*>(from[j] + i));
                direct[j] = hn::MulAdd(values, other, direct[j]);
                crossed[j] = hn::MulAdd(swapped, other, crossed[j]);
            }
        }
        for (std::size_t j = 0; j < unroll; ++j) {
            const vec re = direct[j] + hn::Reverse2(tag(), direct[j]);
            const vec im = hn::Reverse2(tag(), crossed[j]) - crossed[j];
            sums[j] = complex_total(tag(), hn::OddEven(im, re));
        }
#endif
        for (; i < count; ++i) {
            for (std::size_t j = 0; j < unroll; ++j) {
                sums[j] += a[i] * std::conj(from[j][i]);
            }
        }
        std::copy_n(sums, std::min(unroll, lags - first), out + first);
    }
}

// Each pass turns all that there is so far, and so doubles it.
void make_phasors(double phase, double step, std::size_t count, cfloat* out)
{
    std::fill_n(out, std::min<std::size_t>(count, 1), cfloat(std::polar(1.0, phase)));
    std::complex<double> turn = std::polar(1.0, step);
    for (std::size_t done = 1; done < count; done *= 2, turn *= turn) {
        const cfloat tap(turn);
        convolve(out, &tap, 1, std::min(done, count - done), out + done);
    }
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(convolve);
HWY_EXPORT(convolve_spaced);
HWY_EXPORT(correlate);
HWY_EXPORT(make_phasors);

void convolve(const cfloat* in,
              const cfloat* taps,
              std::size_t length,
              std::size_t count,
              cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(convolve)(in, taps, length, count, out);
}

void convolve_spaced(const cfloat* in,
                     const cfloat* taps,
                     std::size_t length,
                     std::size_t count,
                     cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(convolve_spaced)(in, taps, length, count, out);
}

void correlate(const cfloat* a,
               const cfloat* b,
               std::size_t count,
               std::ptrdiff_t step,
               std::size_t lags,
               cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(correlate)(a, b, count, step, lags, out);
}

void make_phasors(double phase, double step, std::size_t count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(make_phasors)(phase, step, count, out);
}

} // namespace gr::sise::simd
#endif
