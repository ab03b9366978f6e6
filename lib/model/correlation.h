// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::sise {

//! LLRs of whole symbols: bit j of symbol n is at first[j][n * stride].
struct llr_view {
    const float* first[8];
    std::size_t stride;
    std::size_t bits;
    std::size_t symbols;

    static llr_view interleaved(const float* llrs, std::size_t count, std::size_t bits);
};

/*!
 * The paper's estimate of how the noise in two LLR sequences correlates, from 0 to 1.
 * It is 0 when either has no variance.
 */
double noise_correlation(const llr_view& a, const llr_view& b);

} // namespace gr::sise
