// SPDX-License-Identifier: GPL-3.0-or-later
#include "reference.h"

#include <Eigen/LU>

namespace reference {
namespace {

using cdouble = std::complex<double>;

double clip(double llr) { return std::clamp(llr, -50.0, 50.0); }
double sigmoid(double llr) { return 1 / (1 + std::exp(-llr)); }

//! Sub-channels for the filters: a real alphabet sees each complex one as two.
struct model {
    explicit model(const frame& input)
        : points(input.points), prior(input.prior.begin(), input.prior.end())
    {
        const std::size_t count = input.path.subchannels();
        const bool split = input.complex_samples && points.is_real();
        for (std::size_t p = 0; p < count; ++p) {
            for (std::size_t part = 0; part < (split ? 2 : 1); ++part) {
                const auto pick = [&](cdouble x) {
                    return !split ? x : part == 0 ? x.real() : x.imag();
                };
                noise.push_back(input.path.noise_var()[p] / (split ? 2 : 1));
                taps.emplace_back();
                samples.emplace_back();
                for (const cdouble tap : input.path.taps()[p]) {
                    taps.back().push_back(pick(tap));
                }
                for (std::size_t i = p; i < input.samples.size(); i += count) {
                    samples.back().push_back(pick(input.samples[i]));
                }
            }
        }
        for (std::size_t n = 0; n < input.symbols(); ++n) {
            const auto [first, second] = moments(&prior[n * bits()]);
            mean.push_back(first);
            variance.push_back(second);
            average += second / static_cast<double>(input.symbols());
        }
    }

    std::size_t bits() const { return points.bits_per_symbol(); }
    bool bit(std::size_t label, std::size_t j) const
    {
        return ((label >> (bits() - 1 - j)) & 1U) != 0;
    }

    double
    chance(std::size_t label, const double* llr, std::size_t without = SIZE_MAX) const
    {
        double product = 1;
        for (std::size_t j = 0; j < bits(); ++j) {
            product *= j == without ? 1 : sigmoid(bit(label, j) ? llr[j] : -llr[j]);
        }
        return product;
    }

    std::pair<cdouble, double> moments(const double* llr) const
    {
        cdouble first = 0;
        double second = 0;
        for (std::size_t i = 0; i < points.points().size(); ++i) {
            first += chance(i, llr) * cdouble(points.points()[i]);
        }
        for (std::size_t i = 0; i < points.points().size(); ++i) {
            second += chance(i, llr) * std::norm(cdouble(points.points()[i]) - first);
        }
        return { first, second };
    }

    //! The extrinsic LLR of bit j of symbol n, for a likelihood exp(-|value - s|^2 /
    //! spread).
    double demap(std::size_t n, std::size_t j, cdouble value, double spread) const
    {
        std::array<long double, 2> sums{};
        for (std::size_t i = 0; i < points.points().size(); ++i) {
            const long double metric =
                -std::norm(value - cdouble(points.points()[i])) / spread;
            sums.at(bit(i, j) ? 1 : 0) +=
                std::exp(metric) * chance(i, &prior[n * bits()], j);
        }
        return clip(static_cast<double>(std::log(sums[1] / sums[0])));
    }

    gr::sise::modulation points;
    llrs prior;
    std::vector<std::vector<cdouble>> taps;
    std::vector<std::vector<cdouble>> samples;
    std::vector<double> noise;
    std::vector<cdouble> mean;
    std::vector<double> variance;
    double average = 0;
};

struct estimate {
    cdouble value;
    double spread;
    std::vector<cdouble> feedback; //!< entry k weighs symbol n - 1 - k
};

template <typename T>
T at(const std::vector<T>& values, int i)
{
    return i >= 0 && i < static_cast<int>(values.size()) ? values[i] : T{};
}

//! c = (H A H^H + N)^-1 h, applied to r less its mean.
estimate filter(
    const model& m, const std::string& mode, int n, int before, int after, bool feedback)
{
    const int memory = static_cast<int>(m.taps[0].size()) - 1;
    const int length = before + after + 1;
    const int centre = before + memory;
    const auto rows = static_cast<Eigen::Index>(m.taps.size()) * length;
    Eigen::MatrixXcd h(rows, length + memory);
    Eigen::VectorXcd r(rows);
    Eigen::VectorXcd noise(rows);
    for (Eigen::Index row = 0; row < rows; ++row) {
        const int t = static_cast<int>(row % length) - before;
        for (int column = 0; column < h.cols(); ++column) {
            h(row, column) = at(m.taps[row / length], t - (column - centre));
        }
        r(row) = at(m.samples[row / length], n + t);
        noise(row) = m.noise[row / length];
    }

    Eigen::VectorXcd assumed = Eigen::VectorXcd::Zero(h.cols());
    Eigen::VectorXcd actual = assumed;
    Eigen::VectorXcd mean = assumed;
    for (int column = feedback ? centre : 0; column < h.cols(); ++column) {
        if (column != centre) {
            actual(column) = at(m.variance, n + column - centre);
            mean(column) = at(m.mean, n + column - centre);
        }
        assumed(column) = column == centre || mode == "ti" ? 1
                          : mode == "qti"                  ? m.average
                                                           : actual(column);
    }
    const Eigen::MatrixXcd white = noise.asDiagonal();
    const Eigen::VectorXcd c =
        (h * assumed.asDiagonal() * h.adjoint() + white).lu().solve(h.col(centre));
    const cdouble beta = c.dot(h.col(centre));
    const double variance =
        c.dot((h * actual.asDiagonal() * h.adjoint() + white) * c).real();
    estimate result{ c.dot(r - h * mean) / beta,
                     variance / std::norm(beta) * (m.points.is_real() ? 2 : 1),
                     {} };
    for (int k = 0; k < memory; ++k) {
        result.feedback.push_back(c.dot(h.col(centre - 1 - k)) / beta);
    }
    return result;
}

frame reversed(frame input)
{
    auto taps = input.path.taps();
    std::reverse(taps.begin(),
                 taps.end()); // as reversing the samples reverses their turns
    for (auto& row : taps) {
        std::reverse(row.begin(), row.end());
    }
    input.path = { taps,
                   { input.path.noise_var().rbegin(), input.path.noise_var().rend() } };
    std::reverse(input.samples.begin(), input.samples.end());
    std::reverse(input.prior.begin(), input.prior.end());
    return input;
}

} // namespace

llrs linear(const frame& input, const std::string& mode, int before, int after)
{
    const model m(input);
    llrs out;
    for (int n = 0; n < static_cast<int>(input.symbols()); ++n) {
        const estimate y = filter(m, mode, n, before, after, false);
        for (std::size_t j = 0; j < m.bits(); ++j) {
            out.push_back(m.demap(n, j, y.value, y.spread));
        }
    }
    return out;
}

llrs dfe(const frame& input, const std::string& mode, int after)
{
    const model m(input);
    llrs out;
    for (int n = 0; n < static_cast<int>(input.symbols()); ++n) {
        const estimate forward = filter(m, mode, n, 0, after, true);
        double y = forward.value.real();
        double log_right = 0;
        double interference = 0;
        for (int k = 0; k < static_cast<int>(forward.feedback.size()) && k < n; ++k) {
            const double posterior = out[n - 1 - k] + m.prior[n - 1 - k];
            const double decision = posterior >= 0 ? 1 : -1;
            const double doubt = sigmoid(-std::abs(posterior));
            y -= forward.feedback[k].real() * decision;
            interference -= forward.feedback[k].real() * 2 * decision * doubt;
            log_right += std::log1p(-doubt);
        }
        const double wrong = -std::expm1(log_right);
        const double if_right = 4 * y / forward.spread;
        const double phi =
            wrong > 0 ? 2 * (y - interference / wrong) / forward.spread : 0;
        const double if_wrong = 2 * phi / (1 + std::abs(phi));
        const auto chance = [&](double sign) {
            return (1 - wrong) * sigmoid(sign * if_right) +
                   wrong * sigmoid(sign * if_wrong);
        };
        out.push_back(clip(std::log(chance(1) / chance(-1))));
    }
    return out;
}

llrs general_dfe(const frame& input, const std::string& mode, int after)
{
    const model m(input);
    const double parts = m.points.is_real() ? 2 : 1;
    double step = HUGE_VAL;
    for (std::size_t i = 1; i < m.points.points().size(); ++i) {
        step = std::min<double>(step,
                                std::norm(m.points.points()[i] - m.points.points()[0]));
    }
    llrs out;
    std::vector<std::pair<cdouble, double>> fed;
    std::vector<double> doubts;
    for (int n = 0; n < static_cast<int>(input.symbols()); ++n) {
        const estimate forward = filter(m, mode, n, 0, after, true);
        cdouble y = forward.value;
        double spread = forward.spread;
        double strongest = 0;
        double log_right = 0;
        for (int k = 0; k < static_cast<int>(forward.feedback.size()); ++k) {
            const double power = std::norm(forward.feedback[k]);
            const double strong = std::min(1.0, 2 * power * step / forward.spread);
            y -= forward.feedback[k] * at(fed, n - 1 - k).first;
            spread += parts * (1 - 0.95 * strong) * power * at(fed, n - 1 - k).second;
            strongest = std::max(strongest, strong * power);
            log_right += std::log1p(-strong * at(doubts, n - 1 - k));
        }
        const double wrong = -std::expm1(log_right);
        llrs posterior;
        double log_sure = 0;
        for (std::size_t j = 0; j < m.bits(); ++j) {
            const double if_right = m.demap(n, j, y, spread);
            const double wide =
                m.demap(n, j, y, spread + 0.15 * parts * step * strongest);
            const double if_wrong = wide / (1 + std::abs(wide) / 6);
            const auto blend = [&](double p) {
                return std::log(((1 - p) * sigmoid(if_right) + p * sigmoid(if_wrong)) /
                                ((1 - p) * sigmoid(-if_right) + p * sigmoid(-if_wrong)));
            };
            out.push_back(clip(blend(wrong)));
            posterior.push_back(blend(0.1 * wrong) + m.prior[n * m.bits() + j]);
            log_sure += std::log1p(-sigmoid(-std::abs(posterior.back())));
        }
        fed.push_back(m.moments(posterior.data()));
        doubts.push_back(-std::expm1(log_sure));
    }
    return out;
}

double correlation(const llrs& a, const llrs& b)
{
    const auto mean = [](const llrs& values) {
        std::array<double, 2> sums{};
        std::array<double, 2> counts{};
        for (const double value : values) {
            sums.at(value >= 0 ? 1 : 0) += value;
            ++counts.at(value >= 0 ? 1 : 0);
        }
        return (sums[1] / counts[1] - sums[0] / counts[0]) / 2;
    };
    const double mean_a = mean(a);
    const double mean_b = mean(b);
    double aa = 0;
    double bb = 0;
    double ab = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        if ((a[i] >= 0) == (b[i] >= 0)) {
            const double sign = a[i] >= 0 ? 1 : -1;
            aa += std::pow(a[i] - sign * mean_a, 2);
            bb += std::pow(b[i] - sign * mean_b, 2);
            ab += (a[i] - sign * mean_a) * (b[i] - sign * mean_b);
        }
    }
    return std::clamp(ab / std::sqrt(aa * bb), 0.0, 1.0);
}

llrs bidfe(const frame& input, const std::string& mode, int after)
{
    llrs out = dfe(input, mode, after);
    llrs backward = dfe(reversed(input), mode, after);
    std::reverse(backward.begin(), backward.end());
    const double rho = correlation(out, backward);
    for (std::size_t n = 0; n < out.size(); ++n) {
        out[n] = clip((out[n] + backward[n]) / (1 + rho));
    }
    return out;
}

} // namespace reference
