// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/convolution.h"

#include "model/fft.h"
#include "simd/convolve.h"

#include <map>

namespace gr::sise {
namespace {

//! With fewer taps or outputs than this, plain sums measured faster with AVX-512.
constexpr std::size_t least_for_transforms = 160;
//! In filter lengths. A longer transform saves little overlap, and leaves the cache.
constexpr std::size_t transform_lengths = 6;

fft& transform_for(std::size_t length, std::size_t count)
{
    thread_local std::map<std::size_t, fft> plans;
    const std::size_t size =
        fft::good_size(std::min(length + count, transform_lengths * length));
    return plans.try_emplace(size, size, false).first->second;
}

//! \param delay zeros before the values
cfloat*
padded_spectrum(fft& plan, const cfloat* values, std::size_t count, std::size_t delay = 0)
{
    std::fill_n(plan.time(), delay, 0.0F);
    std::fill(
        std::copy_n(values, count, plan.time() + delay), plan.time() + plan.size(), 0.0F);
    plan.forward();
    return plan.spectrum();
}

} // namespace

void fast_convolve(const cfloat* in,
                   const cfloat* taps,
                   std::size_t length,
                   std::size_t count,
                   cfloat* out)
{
    if (std::min(length, count) < least_for_transforms) {
        simd::convolve(in, taps, length, count, out);
        return;
    }
    fft& plan = transform_for(length, count);
    const std::size_t size = plan.size();
    const cfloat* unscaled = padded_spectrum(plan, taps, length);
    waveform response(unscaled, unscaled + size);
    for (cfloat& bin : response) {
        bin /= static_cast<float>(size);
    }
    const std::size_t memory = length - 1;
    for (std::size_t first = 0; first < count; first += size - memory) {
        const std::size_t part = std::min(size - memory, count - first);
        cfloat* bins = padded_spectrum(plan, in + first - memory, memory + part);
        volk_32fc_x2_multiply_32fc(bins, bins, response.data(), size);
        plan.inverse();
        std::copy_n(plan.time() + memory, part, out + first);
    }
}

void convolve_symbols(const cfloat* in,
                      const cfloat* taps,
                      std::size_t length,
                      std::size_t count,
                      cfloat* out)
{
    const bool plain =
        length % 2 == 0 && std::min(length, count) < 2 * least_for_transforms;
    (plain ? simd::convolve_spaced : fast_convolve)(in, taps, length, count, out);
}

void fast_correlate(
    const cfloat* a, const cfloat* b, std::size_t count, std::size_t lags, cfloat* out)
{
    if (std::min(lags, count) < least_for_transforms) {
        simd::correlate(a, b, count, -1, lags, out);
        return;
    }
    fft& plan = transform_for(lags, count);
    const std::size_t size = plan.size();
    const std::size_t memory = lags - 1;
    waveform sum(size);
    waveform product(size);
    for (std::size_t first = 0; first < count; first += size - memory) {
        const std::size_t part = std::min(size - memory, count - first);
        std::copy_n(
            padded_spectrum(plan, a + first, part, memory), size, product.begin());
        volk_32fc_x2_multiply_conjugate_32fc(
            product.data(),
            product.data(),
            padded_spectrum(plan, b + first - memory, memory + part),
            size);
        volk_32fc_x2_add_32fc(sum.data(), sum.data(), product.data(), size);
    }
    std::copy(sum.begin(), sum.end(), plan.spectrum());
    plan.inverse();
    std::transform(plan.time(), plan.time() + lags, out, [size](cfloat value) {
        return value / static_cast<float>(size);
    });
}

} // namespace gr::sise
