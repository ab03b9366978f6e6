// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/correlation.h"

#include "simd/sequences.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace gr::sise {

llr_view llr_view::interleaved(const float* llrs, std::size_t count, std::size_t bits)
{
    llr_view view{ {}, bits, bits, count / bits };
    for (std::size_t j = 0; j < bits; ++j) {
        view.first[j] = llrs + j;
    }
    return view;
}

double noise_correlation(const llr_view& a, const llr_view& b)
{
    simd::noise_sums sums;
    double floor_a = 0, floor_b = 0;
    static int mode = getenv("RHO") ? atoi(getenv("RHO")) : 1;
    if (a.bits == 1) {
        const double mean_a = simd::conditional_mean(a.first[0], a.symbols);
        const double mean_b = simd::conditional_mean(b.first[0], a.symbols);
        simd::add_noise_sums(a.first[0], mean_a, b.first[0], mean_b, a.symbols, sums);
        floor_a = 1e-10 * mean_a * mean_a * a.symbols;
        floor_b = 1e-10 * mean_b * mean_b * a.symbols;
    } else {
        std::vector<double> ma(2048), mb(2048), cn(2048);
        for (int pass = 0; pass < 2; ++pass)
            for (std::size_t n = 0; n < a.symbols; ++n) {
                unsigned lab = 0;
                for (std::size_t j = 0; j < a.bits; ++j)
                    lab = 2 * lab +
                          (a.first[j][n * a.stride] + b.first[j][n * b.stride] > 0);
                for (std::size_t j = 0; j < a.bits; ++j) {
                    unsigned c = mode == 0 ? 0 : mode == 1 ? j : lab * 8 + j;
                    float x = a.first[j][n * a.stride], y = b.first[j][n * b.stride];
                    if (!pass) {
                        ma[c] += std::abs(x);
                        mb[c] += std::abs(y);
                        cn[c]++;
                    } else if ((x < 0) == (y < 0)) {
                        double u = std::abs(x) - ma[c] / cn[c],
                               v = std::abs(y) - mb[c] / cn[c];
                        sums.aa += u * u;
                        sums.bb += v * v;
                        sums.ab += u * v;
                    }
                }
            }
    }
    if (sums.aa <= floor_a || sums.bb <= floor_b) {
        return 0;
    }
    return std::clamp(sums.ab / std::sqrt(sums.aa * sums.bb), 0.0, 1.0);
}

} // namespace gr::sise
