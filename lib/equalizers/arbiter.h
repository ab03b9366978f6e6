// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "equalizers/planar_equalizer.h"
#include "simd/complex_filter.h"

namespace gr::sise {

//! Chooses, symbol by symbol, the candidate that explains the nearby samples better.
class arbiter
{
public:
    /*!
     * \param first, second LLRs whose signs are the two candidates
     * \param chosen receives the LLRs of the better one
     */
    void run(const rail& input,
             const simd::bit_planes& first,
             const simd::bit_planes& second,
             simd::bit_planes& chosen);

private:
    void add_misfit(const rail& input, const simd::bit_planes& candidate, double sign);

    simd::bit_planes d_certain;
    simd::soft_symbols d_symbols;
    simd::split_taps d_taps;
    simd::filter_bank d_bank;
    simd::complex_plane d_expected;
    std::vector<double> d_misfit;
};

} // namespace gr::sise
