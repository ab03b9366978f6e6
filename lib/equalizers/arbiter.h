// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "equalizers/planar_equalizer.h"
#include "simd/complex_filter.h"

namespace gr::sise {

//! Chooses, symbol by symbol, the candidate that explains the nearby samples best.
class arbiter
{
public:
    /*!
     * \param candidates LLRs whose signs are the sequences to compare
     * \param chosen receives the LLRs of the best one
     */
    void run(const rail& input,
             std::initializer_list<const simd::bit_planes*> candidates,
             simd::bit_planes& chosen);

private:
    //! Leaves the running sum of the squared residuals in d_misfit.
    void measure(const rail& input, const simd::bit_planes& candidate);

    simd::bit_planes d_certain;
    simd::soft_symbols d_symbols;
    simd::split_taps d_taps;
    simd::filter_bank d_bank;
    simd::complex_plane d_expected;
    std::vector<double> d_misfit;
    std::vector<double> d_least;
};

} // namespace gr::sise
