// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/builtin.h"
#include "equalizers/spectral_filter.h"
#include <cstdlib>

namespace gr::sise {
namespace {
static float knob(const char* n, float d)
{
    const char* v = getenv(n);
    return v ? atof(v) : d;
}

/*!
 * Expectation propagation with one variance for all symbols. The filter's estimates go
 * through the constellation, and what that adds comes back as the filter's next prior.
 */
class frequency_domain_ep : public planar_equalizer
{
    const int self_iterations = knob("EPN", 3);
    const double step = knob("EPS", 0.7); //!< how far each moves the filter's prior

    void equalize_rail(const rail& input,
                       const simd::bit_planes& prior,
                       simd::bit_planes& extrinsic) override
    {
        const simd::alphabet& points = input.points();
        d_filter.load(input);
        double variance = simd::soften(points, prior, 0, d_belief);
        double error = d_filter.run(d_belief.mean, variance, d_estimates);
        for (int round = 0; round < self_iterations && input.model().memory() > 0;
             ++round) {
            const double remaining =
                simd::soften(points, prior, d_estimates, d_posterior);
            if (remaining >= 0.999 * error) {
                break; // the constellation has added nothing
            }
            // Divides the posterior by the estimate, as Gaussians.
            const double excess = remaining / (error - remaining);
            move_belief(
                d_belief.mean.re, d_posterior.mean.re, d_estimates.value.re, excess);
            if (points.complex) {
                move_belief(
                    d_belief.mean.im, d_posterior.mean.im, d_estimates.value.im, excess);
            }
            variance += step * (excess * error - variance);
            error = d_filter.run(d_belief.mean, variance, d_estimates);
        }
        simd::demap(points, prior, d_estimates, extrinsic);
    }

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

    spectral_filter d_filter;
    simd::soft_symbols d_belief;
    simd::soft_symbols d_posterior;
    simd::estimates d_estimates;
};

} // namespace

equalizer::sptr make_frequency_domain_ep()
{
    return std::make_shared<frequency_domain_ep>();
}

} // namespace gr::sise
