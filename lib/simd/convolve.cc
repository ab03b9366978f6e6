// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/convolve.h"

#include <numeric>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/convolve.cc"
#include <hwy/foreach_target.h>
#include "simd/ops-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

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

// Each value stands in for the zero after it too, and meets an even and an odd tap at
// once.
void convolve_spaced(const cfloat* in,
                     const cfloat* taps,
                     std::size_t length,
                     std::size_t count,
                     cfloat* out)
{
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
        for (std::size_t k = 0; k < length; k += 2) {
            const vec pair =
                hn::LoadDup128(tag(), reinterpret_cast<const float*>(taps + k));
            const auto* from = reinterpret_cast<const float*>(in + n - k);
            for (std::size_t j = 0; j < unroll; ++j) {
                const vec values = hn::BitCast(
                    tag(), hn::DupEven(hn::BitCast(wholes, load(from + j * width))));
                by_re[j] = hn::MulAdd(hn::DupEven(pair), values, by_re[j]);
                by_im[j] = hn::MulAdd(hn::DupOdd(pair), values, by_im[j]);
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
        for (std::size_t k = n % 2; k < length; k += 2) {
            sum += taps[k] * *(in + n - k);
        }
        out[n] = sum;
    }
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

HWY_EXPORT(convolve);
HWY_EXPORT(convolve_spaced);
HWY_EXPORT(correlate);

HWY_EXPORT(interpolate);
HWY_EXPORT(sum_of);
HWY_EXPORT(make_phasors);
HWY_EXPORT(take_off);

void make_phasors(double phase, double step, std::size_t count, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(make_phasors)(phase, step, count, out);
}

void convolve_spaced(const cfloat* in,
                     const cfloat* taps,
                     std::size_t length,
                     std::size_t count,
                     cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(convolve_spaced)(in, taps, length, count, out);
}

std::complex<double> sum_of(const cfloat* values, std::size_t count)
{
    return HWY_DYNAMIC_DISPATCH(sum_of)(values, count);
}

float take_off(cfloat* values, std::size_t count, cfloat offset)
{
    return HWY_DYNAMIC_DISPATCH(take_off)(values, count, offset);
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

void convolve(const cfloat* in,
              const cfloat* taps,
              std::size_t length,
              std::size_t count,
              cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(convolve)(in, taps, length, count, out);
}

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
