// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/levels.h"

#include <volk/volk.h>

#include <algorithm>
#include <vector>

// Runs of complex samples.
namespace gr::sise {

using waveform = std::vector<cfloat>;

//! The sum of a[i] * conj(b[i]).
inline cfloat inner(const cfloat* a, const cfloat* b, std::size_t count)
{
    cfloat sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, static_cast<unsigned>(count));
    return sum;
}

inline double energy(const cfloat* values, std::size_t count)
{
    return inner(values, values, count).real();
}

inline cfloat mean_of(const cfloat* values, std::size_t count)
{
    return cfloat(simd::sum_of(values, count) / static_cast<double>(count));
}

//! `terms` is at least as long as `values`.
inline void add_to(waveform& values, const waveform& terms)
{
    std::transform(
        values.begin(), values.end(), terms.begin(), values.begin(), std::plus<>());
}

inline void subtract_from(waveform& values, const waveform& terms)
{
    std::transform(
        values.begin(), values.end(), terms.begin(), values.begin(), std::minus<>());
}

//! By a five-point differentiator, within 9 % up to a quarter of the sample rate.
inline waveform derivative(const waveform& values)
{
    constexpr float nearest = 0.72F;
    constexpr float next = -0.125F;
    waveform slopes(values.size());
    for (std::size_t i = 2; i + 2 < values.size(); ++i) {
        slopes[i] = (values[i + 1] - values[i - 1]) * nearest +
                    (values[i + 2] - values[i - 2]) * next;
    }
    return slopes;
}

//! out[i] = in[i] * exp(j (phase + step * i)). In place is allowed.
inline void
rotate(const cfloat* in, double phase, double step, std::size_t count, cfloat* out)
{
    auto turn = cfloat(std::polar(1.0, phase));
    volk_32fc_s32fc_x2_rotator_32fc(
        out, in, cfloat(std::polar(1.0, step)), &turn, static_cast<unsigned>(count));
}

//! Inverts the spectrum. Swapping I and Q does the same, but for a quarter turn.
inline void conjugate(waveform& values)
{
    for (cfloat& value : values) {
        value = std::conj(value);
    }
}

//! Takes away the mean and scales to unit peak, so that no level over- or underflows.
//! \return what the values were divided by
inline float standardize(waveform& values)
{
    const cfloat mean = mean_of(values.data(), values.size());
    const float peak =
        std::max(1e-30F, simd::take_off(values.data(), values.size(), mean));
    auto* parts = reinterpret_cast<float*>(values.data());
    volk_32f_s32f_multiply_32f(parts, parts, 1 / peak, 2 * values.size());
    return peak;
}

} // namespace gr::sise
