// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"
#include "model/correlation.h"
#include "simd/sequences.h"
#include "simd/targets.h"

#include <gnuradio/sise/decorrelator.h>
#include <gnuradio/sise/types.h>

#include <Eigen/Cholesky>

namespace gr::sise {
namespace {

constexpr int most = limits::branch_equalizers;
using matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, most, most>;
using column = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most, 1>;

/*!
 * The weights that whiten and add sequences with these correlations: 1 / (1 + xi) for
 * two. A negative weight would turn a branch against itself, so that branch is left out.
 */
column whitening_weights(matrix correlation)
{
    const Eigen::Index count = correlation.rows();
    correlation.diagonal().array() += 1e-6; // identical branches then share their weight
    column wanted = column::Ones(count);
    while (true) {
        column weights = correlation.ldlt().solve(wanted);
        Eigen::Index worst = 0;
        if (!(weights.minCoeff(&worst) < 0)) {
            return weights;
        }
        correlation.row(worst).setZero();
        correlation.col(worst).setZero();
        correlation(worst, worst) = 1;
        wanted(worst) = 0;
    }
}

} // namespace

const std::vector<float>& decorrelator::combine(const std::vector<exchange>& branches,
                                                std::size_t count,
                                                float* out)
{
    require_range<std::size_t>(
        "the number of branches", branches.size(), 1, limits::branch_equalizers);

    const simd::flush_denormals flushing;

    d_rho.clear();
    d_weights.clear();
    for (const exchange& branch : branches) {
        const double rho = branch.prior != nullptr
                               ? noise_correlation(branch.prior, branch.extrinsic, count)
                               : 0.0;
        d_rho.push_back(static_cast<float>(rho));
        d_weights.push_back(static_cast<float>((1 - rho) / (1 + rho)));
    }
    const auto size = static_cast<Eigen::Index>(branches.size());
    if (size > 1) {
        // Scaling changes no correlation, except that a branch scaled to nothing has
        // none.
        matrix between = matrix::Identity(size, size);
        for (Eigen::Index i = 0; i < size; ++i) {
            for (Eigen::Index j = 0; j < i; ++j) {
                if (d_weights[i] > 0 && d_weights[j] > 0) {
                    between(i, j) = between(j, i) = noise_correlation(
                        branches[i].extrinsic, branches[j].extrinsic, count);
                }
            }
        }
        const column whitening = whitening_weights(between);
        for (Eigen::Index i = 0; i < size; ++i) {
            d_weights[i] *= static_cast<float>(whitening(i));
        }
    }
    simd::mix(branches[0].extrinsic,
              d_weights[0],
              branches[size > 1 ? 1 : 0].extrinsic,
              size > 1 ? d_weights[1] : 0.0F,
              count,
              out);
    for (Eigen::Index i = 2; i < size; ++i) {
        simd::mix(out, 1.0F, branches[i].extrinsic, d_weights[i], count, out);
    }
    return d_rho;
}

} // namespace gr::sise
