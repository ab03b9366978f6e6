// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "equalizers/spectral_filter.h"
#include "simd/filter.h"

namespace gr::sise {

//! What a frame's symbols may be, before the channel is heard.
class symbol_prior
{
public:
    virtual ~symbol_prior() = default;

    //! As simd::soften(). \param seen null for the prior alone, which then has a margin
    virtual double
    soften(const simd::estimates* seen, std::size_t margin, simd::soft_symbols& out) = 0;
};

/*!
 * Expectation propagation with one variance for all symbols. The filter's estimates go
 * through the constellation, and what that adds comes back as the filter's next prior.
 */
class gaussian_belief
{
public:
    //! With no rounds this is the frequency-domain linear equalizer.
    void infer(const rail& input, const simd::bit_planes& prior, int rounds);
    void infer(const rail& input, symbol_prior& prior, int rounds);

    //! The filter's last prior.
    const simd::complex_plane& mean() const { return d_belief.mean; }
    double variance() const { return d_variance; }

    //! Its last output, and that output's variance.
    const simd::estimates& estimates() const { return d_estimates; }
    double error() const { return d_error; }

    //! The symbols' posterior covariance at a lag up to `reach`.
    std::complex<double> covariance(std::size_t lag) const;

    //! Gives each estimate a spread of its own, from its neighbours' variances.
    void weigh_neighbours(bool complex);

    //! The bits' extrinsic LLRs, from the estimates.
    void demap(const simd::alphabet& points,
               const simd::bit_planes& prior,
               simd::bit_planes& extrinsic);

    static constexpr std::size_t reach = 15;

private:
    spectral_filter d_filter;
    simd::soft_symbols d_belief;
    simd::soft_symbols d_posterior;
    simd::estimates d_estimates;
    std::vector<cfloat> d_response = std::vector<cfloat>(reach + 1);
    std::array<float, 2 * reach + 1> d_leakage{};
    std::vector<simd::filter_term> d_terms;

    double d_variance = 1;
    double d_error = 1;
};

} // namespace gr::sise
