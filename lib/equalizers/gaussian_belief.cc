// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/gaussian_belief.h"

#include "simd/sequences.h"

namespace gr::sise {
namespace {

//! How far each round moves the filter's prior. Whole steps oscillate.
constexpr double step = 0.5;
//! Of the estimates' variance. A posterior with more has learnt nothing from the
//! alphabet.
constexpr double most_remaining = 0.999;
//! Of that variance too: what is kept for noise and far symbols, whatever the rounding.
constexpr double least_rest = 1e-3;

void move_belief(simd::plane& belief,
                 const simd::plane& posterior,
                 const simd::plane& estimate,
                 double excess)
{
    const auto keep = static_cast<float>(1 - step);
    const auto toward = static_cast<float>(step * (1 + excess));
    const auto away = static_cast<float>(step * excess);
    float* mean = belief.data();
    for (std::size_t n = 0; n < belief.size(); ++n) {
        mean[n] = keep * mean[n] + toward * posterior[n] - away * estimate[n];
    }
}

class bit_prior : public symbol_prior
{
public:
    bit_prior(const simd::alphabet& points, const simd::bit_planes& llrs)
        : d_points(points), d_llrs(llrs)
    {
    }

    double soften(const simd::estimates* seen,
                  std::size_t margin,
                  simd::soft_symbols& out) override
    {
        return seen != nullptr ? simd::soften(d_points, d_llrs, *seen, out)
                               : simd::soften(d_points, d_llrs, margin, out);
    }

private:
    const simd::alphabet& d_points;
    const simd::bit_planes& d_llrs;
};

} // namespace

void gaussian_belief::infer(const rail& input, const simd::bit_planes& prior, int rounds)
{
    bit_prior bits(input.points(), prior);
    infer(input, bits, rounds);
}

// EP (Minka, UAI 2001) on white Gaussians (Sahin et al., IEEE Trans. Commun. 66, 2018).
void gaussian_belief::infer(const rail& input, symbol_prior& prior, int rounds)
{
    const simd::alphabet& points = input.points();
    d_filter.load(input);
    d_variance = prior.soften(nullptr, reach, d_belief);
    d_error = d_filter.run(d_belief.mean, d_variance, d_estimates);
    for (int round = 0; round < rounds && input.model().memory() > 0; ++round) {
        const double remaining = prior.soften(&d_estimates, 0, d_posterior);
        if (remaining >= most_remaining * d_error) {
            break; // the constellation has added nothing
        }
        // Divides the posterior by the estimate, as Gaussians.
        const double excess = remaining / (d_error - remaining);
        move_belief(d_belief.mean.re, d_posterior.mean.re, d_estimates.value.re, excess);
        if (points.complex) {
            move_belief(
                d_belief.mean.im, d_posterior.mean.im, d_estimates.value.im, excess);
        }
        simd::mix(d_belief.variance.data(),
                  1 - step,
                  d_posterior.variance.data(),
                  static_cast<float>(step * (1 + excess)),
                  input.symbols(),
                  d_belief.variance.data());
        d_variance += step * (excess * d_error - d_variance);
        d_error = d_filter.run(d_belief.mean, d_variance, d_estimates);
    }
    d_filter.response(d_response);
}

std::complex<double> gaussian_belief::covariance(std::size_t lag) const
{
    const double share = d_variance / (d_variance + d_error);
    return lag == 0 ? share * d_error
                    : -share * d_variance * std::complex<double>(d_response.at(lag));
}

/*
 * One variance suits the filter but not the LLRs. Late in a turbo loop the few doubtful
 * symbols sit together, and would confirm each other's errors. So the nearest
 * neighbours count with their own variances. This step is ours.
 */
void gaussian_belief::weigh_neighbours(bool complex)
{
    const double parts = complex ? 1 : 2;
    double nearby = 0;
    for (std::size_t k = 1; k <= reach; ++k) {
        d_leakage.at(reach + k) = d_leakage.at(reach - k) =
            static_cast<float>(parts * std::norm(d_response[k]));
        nearby += 2 * d_leakage.at(reach + k) * d_variance;
    }
    const double rest = std::max(parts * d_error - nearby, least_rest * d_error);
    d_terms.assign(
        1, { d_belief.variance.data() - reach, d_leakage.data(), d_leakage.size() });
    simd::filter_sum(d_terms, static_cast<float>(rest), d_estimates.spread);
}

void gaussian_belief::demap(const simd::alphabet& points,
                            const simd::bit_planes& prior,
                            simd::bit_planes& extrinsic)
{
    weigh_neighbours(points.complex);
    simd::demap(points, prior, d_estimates, extrinsic);
}

} // namespace gr::sise
