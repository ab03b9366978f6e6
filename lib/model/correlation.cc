// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/correlation.h"

#include "simd/sequences.h"

#include <algorithm>
#include <cmath>

namespace gr::sise {

double noise_correlation(const float* const* a,
                         const float* const* b,
                         std::size_t parts,
                         std::size_t count)
{
    double mean_a = 0;
    double mean_b = 0;
    for (std::size_t i = 0; i < parts; ++i) {
        mean_a += simd::conditional_mean(a[i], count) / static_cast<double>(parts);
        mean_b += simd::conditional_mean(b[i], count) / static_cast<double>(parts);
    }
    simd::noise_sums sums;
    for (std::size_t i = 0; i < parts; ++i) {
        simd::add_noise_sums(a[i], mean_a, b[i], mean_b, count, sums);
    }
    const double rounding = 1e-10 * static_cast<double>(parts * count);
    if (sums.aa <= rounding * mean_a * mean_a || sums.bb <= rounding * mean_b * mean_b) {
        return 0;
    }
    return std::clamp(sums.ab / std::sqrt(sums.aa * sums.bb), 0.0, 1.0);
}

} // namespace gr::sise
