// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::sise {

/*!
 * The paper's estimate of how the noise in two LLR sequences correlates, from 0 to 1.
 * It is 0 when either has no variance.
 *
 * All bits of a larger alphabet share one mean. A mean for each bit position, or for
 * each decided symbol, gives a smaller rho and overconfident sums that stall more often.
 *
 * \param a, b `parts` runs of `count` LLRs each
 */
double noise_correlation(const float* const* a,
                         const float* const* b,
                         std::size_t parts,
                         std::size_t count);

inline double noise_correlation(const float* a, const float* b, std::size_t count)
{
    return noise_correlation(&a, &b, 1, count);
}

} // namespace gr::sise
