// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"

#include <gnuradio/sise/estimate.h>

#include <Eigen/Cholesky>

namespace gr::sise {
namespace {

using cdouble = std::complex<double>;

//! The least-squares problem over the samples from `first` to the training's end.
class training_fit
{
public:
    training_fit(const std::vector<cfloat>& training,
                 Eigen::Index length,
                 Eigen::Index first,
                 Eigen::Index end)
        : d_training(Eigen::VectorXcd::Zero(end + length)),
          d_length(length),
          d_first(first),
          d_rows(end - first),
          d_gram(length, length)
    {
        d_training.tail(end) =
            Eigen::Map<const Eigen::VectorXcf>(training.data(), end).cast<cdouble>();
        // Each diagonal changes only by what enters and leaves the window.
        for (Eigen::Index lag = 0; lag < length; ++lag) {
            cdouble sum = column(lag).dot(column(0));
            for (Eigen::Index k = 0; k + lag < length; ++k) {
                if (k > 0) {
                    sum += std::conj(column(k + lag)(0)) * column(k)(0) -
                           std::conj(column(k + lag - 1)(d_rows - 1)) *
                               column(k - 1)(d_rows - 1);
                }
                d_gram(k + lag, k) = sum;
                d_gram(k, k + lag) = std::conj(sum);
            }
        }
        d_scale = d_gram.diagonal().real().maxCoeff();
    }

    //! How many of the taps the training pins down, from 0 to all of them.
    double resolved_taps() const
    {
        // Directions 40 dB below the average hardly count.
        const double ridge = 1e-4 * d_scale;
        if (!(ridge > 0)) {
            return 0;
        }
        const Eigen::MatrixXcd inverse_factor =
            factor(ridge).matrixL().solve(Eigen::MatrixXcd::Identity(d_length, d_length));
        return static_cast<double>(d_length) - ridge * inverse_factor.squaredNorm();
    }

    struct result {
        Eigen::VectorXcd taps;
        double noise_var;
    };

    result fit(const std::vector<cfloat>& received, double resolved) const
    {
        const Eigen::VectorXcd samples =
            Eigen::Map<const Eigen::VectorXcf>(received.data() + d_first, d_rows)
                .cast<cdouble>();
        Eigen::VectorXcd matched(d_length);
        for (Eigen::Index k = 0; k < d_length; ++k) {
            matched(k) = column(k).dot(samples);
        }
        const double least_ridge = 1e-9 * d_scale;
        const Eigen::VectorXcd plain = factor(least_ridge).solve(matched);
        Eigen::VectorXcd residual = samples;
        for (Eigen::Index k = 0; k < d_length; ++k) {
            residual -= plain(k) * column(k);
        }
        const double noise_var =
            residual.squaredNorm() / (static_cast<double>(d_rows) - resolved);
        // The MMSE ridge, for taps that share the received power equally.
        const double tap_power =
            std::max(samples.squaredNorm() / d_gram.diagonal().real().sum(), 1e-300);
        return { factor(std::max(least_ridge, noise_var / tap_power)).solve(matched),
                 noise_var };
    }

private:
    Eigen::VectorBlock<const Eigen::VectorXcd> column(Eigen::Index delay) const
    {
        return d_training.segment(d_length + d_first - delay, d_rows);
    }

    Eigen::LLT<Eigen::MatrixXcd> factor(double ridge) const
    {
        Eigen::MatrixXcd loaded = d_gram;
        loaded.diagonal().array() += ridge;
        return loaded.llt();
    }

    Eigen::VectorXcd d_training; //!< after `length` zeros
    Eigen::Index d_length;
    Eigen::Index d_first;
    Eigen::Index d_rows;
    Eigen::MatrixXcd d_gram;
    double d_scale;
};

std::size_t spare_rows(std::size_t length)
{
    return std::max<std::size_t>(4, length / 8);
}

} // namespace

channel estimate_channel(const std::vector<std::vector<cfloat>>& received,
                         const std::vector<cfloat>& training,
                         std::size_t length)
{
    require_range<std::size_t>("length", length, 1, limits::estimated_taps);
    require_range<std::size_t>(
        "the number of rows in received", received.size(), 1, limits::subchannels);
    require_finite(
        "training", reinterpret_cast<const float*>(training.data()), 2 * training.size());
    std::size_t end = training.size();
    for (const auto& row : received) {
        require_finite(
            "received", reinterpret_cast<const float*>(row.data()), 2 * row.size());
        end = std::min(end, row.size());
    }
    // Samples past the training hold unknown symbols, and the first few may too. Only
    // a training too short to spare those is taken to follow silence.
    const std::size_t needed = length + spare_rows(length);
    if (end < needed) {
        refuse(end < training.size() ? "received has " : "training has ",
               end,
               end < training.size() ? " samples" : " symbols",
               ", too few for ",
               length,
               " taps and the noise; give at least ",
               needed,
               ", and better ",
               8 * length);
    }
    const std::size_t first = end >= 4 * length ? length - 1 : 0;
    const training_fit problem(training,
                               static_cast<Eigen::Index>(length),
                               static_cast<Eigen::Index>(first),
                               static_cast<Eigen::Index>(end));
    const double resolved = problem.resolved_taps();
    if (resolved < 0.85 * static_cast<double>(length)) {
        refuse("training tells only ",
               std::lround(resolved),
               " of ",
               length,
               " taps apart, since it repeats or is narrow in spectrum; use a "
               "pseudo-random sequence, or a smaller length");
    }

    std::vector<std::vector<cfloat>> taps;
    std::vector<double> noise_var;
    bool heard = false;
    for (const auto& row : received) {
        const auto estimate = problem.fit(row, resolved);
        taps.emplace_back(estimate.taps.begin(), estimate.taps.end());
        noise_var.push_back(estimate.noise_var);
        heard = heard || estimate.taps.squaredNorm() > 0;
    }
    if (!heard) {
        refuse("received is all zero during the training; it must start at the first "
               "training symbol");
    }
    return { std::move(taps), std::move(noise_var) };
}

} // namespace gr::sise
