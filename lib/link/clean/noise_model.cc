// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/clean/noise_model.h"

#include "model/fft.h"
#include "model/levinson.h"
#include "model/statistics.h"

#include <Eigen/Cholesky>

namespace gr::sise {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;

//! Odds against any model but white noise, in nats, beyond the cost of describing it.
constexpr double white_odds = 8;
//! Nats that each coefficient must earn: twice what its own error costs, as in Akaike's.
constexpr double coefficient_cost = 2;
//! Of a sensor's power. It covers the rounding of sums in floats.
constexpr double rounding_load = 1e-6;
//! By which that may rise, until a covariance is positive.
constexpr int load_decades = 12;
//! Of the innovations' power. It keeps the whitener from trusting a deep null.
constexpr double null_load = 0.02;
//! A density of this many times the floor is halved by the suppressor.
constexpr double excess_ratio = 3;

double log_determinant(const MatrixXcd& positive)
{
    return 2 * positive.llt().matrixLLT().diagonal().real().array().log().sum();
}

//! Predictors of every order, from one Cholesky factor.
class predictors
{
public:
    explicit predictors(const lag_covariance& covariance)
        : d_sensors(static_cast<Index>(covariance.sensors())), d_scale(d_sensors)
    {
        const auto size = static_cast<Index>(covariance.size());
        const Eigen::Map<const MatrixXcd> given(covariance.data(), size, size);
        for (Index p = 0; p < d_sensors; ++p) {
            const double power = given(p, p).real();
            d_scale(p) = power > 1e-30 ? 1 / std::sqrt(power) : 0;
        }
        // The present goes last, after all that predicts it.
        MatrixXcd ordered(size, size);
        for (Index j = 0; j < size; ++j) {
            for (Index i = j; i < size; ++i) {
                ordered(i, j) = given((i + d_sensors) % size, (j + d_sensors) % size) *
                                (d_scale(i % d_sensors) * d_scale(j % d_sensors));
            }
            ordered(j, j) += d_scale(j % d_sensors) > 0 ? 0.0 : 1.0;
        }
        // Taking away the signal's covariance can leave one that is not positive.
        Eigen::LLT<MatrixXcd> factor;
        for (int decade = 0; decade < load_decades; ++decade) {
            ordered.diagonal().array() += rounding_load * std::pow(10, decade);
            if (factor.compute(ordered).info() == Eigen::Success) {
                break;
            }
        }
        d_factor = factor.matrixL();
    }

    Index highest() const { return d_factor.rows() / d_sensors - 1; }

    //! The covariance of the prediction errors, with each sensor at unit power.
    MatrixXcd errors(Index order) const
    {
        const auto left =
            d_factor.bottomRightCorner(d_sensors, d_factor.cols() - order * d_sensors);
        return left * left.adjoint();
    }

    //! By how much each order beats white and independent noise, in nats a sample.
    std::vector<double> gains() const
    {
        std::vector<double> found(highest() + 1);
        MatrixXcd left = MatrixXcd::Zero(d_sensors, d_sensors);
        for (Index order = highest(); order >= 0; --order) {
            const auto block = d_factor.block(
                highest() * d_sensors, order * d_sensors, d_sensors, d_sensors);
            left.noalias() += block.lazyProduct(block.adjoint());
            found[order] = -log_determinant(left);
        }
        const double independent = left.diagonal().real().array().log().sum();
        for (double& gain : found) {
            gain += independent;
        }
        return found;
    }

    //! The highest order's, at the sensors' own scales.
    MatrixXcd innovations() const
    {
        return sizes().asDiagonal() * errors(highest()) * sizes().asDiagonal();
    }

    //! The variance of each that the others cannot predict either.
    std::vector<double> own_innovations() const
    {
        const MatrixXcd precision =
            errors(highest()).llt().solve(MatrixXcd::Identity(d_sensors, d_sensors));
        const Eigen::VectorXd own =
            sizes().cwiseAbs2().cwiseQuotient(precision.diagonal().real());
        return { own.begin(), own.end() };
    }

    matrix_filter whitener(Index order) const
    {
        const Index past = order * d_sensors;
        MatrixXcd rows(d_sensors, d_sensors + past);
        rows.leftCols(d_sensors).setIdentity();
        if (past > 0) {
            rows.rightCols(past) = -d_factor.topLeftCorner(past, past)
                                        .triangularView<Eigen::Lower>()
                                        .solve<Eigen::OnTheRight>(
                                            d_factor.bottomLeftCorner(d_sensors, past));
        }
        errors(order).llt().matrixL().solveInPlace(rows);
        matrix_filter filter;
        filter.taps.assign(d_sensors, std::vector<waveform>(d_sensors));
        for (Index q = 0; q < d_sensors; ++q) {
            for (Index k = 0; k < rows.cols(); ++k) {
                filter.taps[q][k % d_sensors].emplace_back(rows(q, k) *
                                                           d_scale(k % d_sensors));
            }
        }
        return filter;
    }

private:
    Eigen::VectorXd sizes() const
    {
        return d_scale.unaryExpr([](double scale) { return scale > 0 ? 1 / scale : 0; });
    }

    Index d_sensors;
    Eigen::VectorXd d_scale; //!< to unit power; 0 for a dead sensor
    MatrixXcd d_factor;
};

//! The order that Akaike's criterion picks; none unless Rissanen's finds any worthwhile.
std::optional<Index> choose_order(const std::vector<double>& gains,
                                  double sensors,
                                  double count,
                                  double least_gain)
{
    bool significant = false;
    Index best = 0;
    double most = -HUGE_VAL;
    for (std::size_t order = 0; order < gains.size(); ++order) {
        const double coefficients =
            sensors * (sensors * static_cast<double>(order) + (sensors - 1) / 2);
        const double evidence = count * gains[order];
        significant |= gains[order] > least_gain &&
                       evidence > coefficients * std::log(count + 1) + white_odds;
        if (evidence - coefficient_cost * coefficients > most) {
            most = evidence - coefficient_cost * coefficients;
            best = static_cast<Index>(order);
        }
    }
    return significant ? std::optional(best) : std::nullopt;
}

/*!
 * Most noise is white, and for one sensor Levinson's recursion shows that in a fraction
 * of a factorization's time. It needs a Toeplitz matrix, so it gets the diagonals' means.
 */
bool is_plainly_white(const lag_covariance& covariance, double count, double least_gain)
{
    // The gains count this much more, up to so many nats, which covers their difference
    // from the exact ones.
    constexpr double caution = 0.5;
    constexpr double most_caution = 0.05;
    if (covariance.sensors() > 1) {
        return false;
    }
    const auto size = static_cast<Index>(covariance.size());
    const Eigen::Map<const MatrixXcd> given(covariance.data(), size, size);
    std::vector<std::complex<double>> lags{ given.diagonal().mean() };
    std::vector<std::complex<double>> filter{ 1 };
    std::vector<double> gains{ 0 };
    double left = 1;
    for (Index lag = 1; lag < size && left > 0; ++lag) {
        lags.push_back(given.diagonal(-lag).mean());
        left *= raise_order(filter, lags, left * lags[0].real());
        const double gain = -std::log(left);
        gains.push_back(gain + std::min(caution * gain, most_caution));
    }
    return left > 0 && !choose_order(gains, 1, count, least_gain);
}

//! With white noise of this covariance where the front filter has left none.
lag_covariance
filled(lag_covariance covariance, const MatrixXcd& level, const waveform& white)
{
    for (Index p = 0; p < level.rows(); ++p) {
        for (Index q = 0; q < level.rows(); ++q) {
            covariance.add_stationary(p, q, { 1.0F }, level(p, q));
            covariance.add_stationary(p, q, white, -level(p, q));
        }
    }
    return covariance;
}

//! The inverse of the spectral matrix, at each of the transform's frequencies.
std::vector<MatrixXcd> precisions(const matrix_filter& whitener, fft& plan)
{
    const auto sensors = static_cast<Index>(whitener.taps.size());
    std::vector<MatrixXcd> bins(plan.size(), MatrixXcd(sensors, sensors));
    for (Index q = 0; q < sensors; ++q) {
        for (Index p = 0; p < sensors; ++p) {
            const waveform& taps = whitener.taps[q][p];
            std::fill(std::copy(taps.begin(), taps.end(), plan.time()),
                      plan.time() + plan.size(),
                      0.0F);
            plan.forward();
            for (std::size_t k = 0; k < bins.size(); ++k) {
                bins[k](q, p) = plan.spectrum()[k];
            }
        }
    }
    for (MatrixXcd& bin : bins) {
        bin = bin.adjoint().lazyProduct(bin).eval();
    }
    return bins;
}

std::vector<double> median_densities(const matrix_filter& whitener)
{
    fft plan(fft::good_size(4 * whitener.length()), false);
    const auto bins = precisions(whitener, plan);
    std::vector<double> densities;
    for (Index p = 0; p < bins[0].rows(); ++p) {
        std::vector<double> inside;
        for (std::size_t k = 0; k < bins.size() / 4; ++k) {
            inside.push_back(bins[k](p, p).real());
            inside.push_back(bins[bins.size() - 1 - k](p, p).real());
        }
        const double precision = median(std::move(inside));
        densities.push_back(precision > 0 ? 1 / precision : 0);
    }
    return densities;
}

} // namespace

std::optional<noise_model> noise_model::fit(const lag_covariance& covariance,
                                            double count,
                                            const waveform& white,
                                            double least_gain)
{
    const auto sensors = static_cast<Index>(covariance.sensors());
    const auto size = static_cast<Index>(covariance.size());
    const MatrixXcd level = Eigen::Map<const MatrixXcd>(covariance.data(), size, size)
                                .topLeftCorner(sensors, sensors) /
                            white[0].real();
    const auto order_of = [&](const predictors& all) {
        return choose_order(all.gains(), static_cast<double>(sensors), count, least_gain);
    };
    if (const lag_covariance even = filled(covariance, level, white);
        is_plainly_white(even, count, least_gain) || !order_of(predictors(even))) {
        return std::nullopt;
    }
    // The band's empty edges should be filled to the innovations' level, not to that of
    // the interference. Each pass comes 6 times nearer to it in dB, from below.
    const predictors before(
        filled(covariance, predictors(covariance).innovations(), white));
    noise_model model(filled(covariance, before.innovations(), white));
    const std::vector<double> own = before.own_innovations();
    for (Index p = 0; p < sensors; ++p) {
        model.d_covariance.add_stationary(p, p, { 1.0F }, null_load * own[p]);
    }
    const predictors all(model.d_covariance);
    const auto order = order_of(all);
    if (!order) {
        return std::nullopt;
    }
    model.d_whitener = all.whitener(*order);
    model.d_floor = median_densities(model.d_whitener);
    return model;
}

matrix_filter noise_model::suppressor() const
{
    // In whitener lengths. The response falls by 10 dB in each, on either side.
    constexpr std::size_t lengths = 16;
    constexpr float negligible_tap = 2e-6;
    const auto sensors = static_cast<Index>(d_floor.size());
    fft plan(fft::good_size(lengths * d_whitener.length()), false);
    const std::size_t size = plan.size();
    Eigen::VectorXd sizes(sensors);
    for (Index p = 0; p < sensors; ++p) {
        sizes(p) = std::sqrt(excess_ratio * d_floor[p]);
    }
    // C (S + C)^-1, in units where C is the identity. It is then scaled to pass the
    // floor.
    std::vector<MatrixXcd> bins = precisions(d_whitener, plan);
    const MatrixXcd identity = MatrixXcd::Identity(sensors, sensors);
    for (MatrixXcd& bin : bins) {
        bin = sizes.asDiagonal() * bin * sizes.asDiagonal();
        bin = (1 + 1 / excess_ratio) * (identity + bin).llt().solve(bin).eval();
    }
    matrix_filter filter;
    filter.taps.assign(sensors, std::vector<waveform>(sensors, waveform(size)));
    for (Index q = 0; q < sensors; ++q) {
        for (Index p = 0; p < sensors; ++p) {
            for (std::size_t k = 0; k < size; ++k) {
                plan.spectrum()[k] = cfloat(bins[k](q, p) / static_cast<double>(size));
            }
            plan.inverse();
            const auto unit = static_cast<float>(sizes(p) > 0 ? sizes(q) / sizes(p) : 0);
            for (std::size_t k = 0; k < size; ++k) {
                filter.taps[q][p][(k + size / 2) % size] = plan.time()[k] * unit;
                if (k < size / 2 && std::abs(plan.time()[k]) > negligible_tap) {
                    filter.lead = std::max(filter.lead, k);
                }
            }
        }
    }
    for (auto& row : filter.taps) {
        for (waveform& taps : row) {
            const cfloat* first = &taps[size / 2 - filter.lead];
            taps = waveform(first, first + 2 * filter.lead + 1);
        }
    }
    return filter;
}

std::optional<matrix_filter> noise_model::flattener() const
{
    lag_covariance loaded = d_covariance;
    for (std::size_t p = 0; p < d_floor.size(); ++p) {
        loaded.add_stationary(p, p, { 1.0F }, excess_ratio * d_floor[p]);
    }
    const predictors all(loaded);
    const auto order = static_cast<Index>(d_whitener.length() - 1);
    if (all.gains()[order] < 2 * worthwhile_gain) {
        return std::nullopt;
    }
    return all.whitener(order);
}

} // namespace gr::sise
