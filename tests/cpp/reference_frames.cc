// SPDX-License-Identifier: GPL-3.0-or-later
#include "reference.h"

#include <random>

namespace reference {

using gr::sise::cfloat;

gr::sise::observation frame::observe() const
{
    gr::sise::observation seen(path, points, complex_samples);
    if (complex_samples) {
        seen.load(samples.data(), samples.size());
        return seen;
    }
    std::vector<float> real;
    for (const cfloat sample : samples) {
        real.push_back(sample.real());
    }
    seen.load(real.data(), real.size());
    return seen;
}

gr::sise::channel random_channel(std::size_t subchannels,
                                 std::size_t length,
                                 bool complex,
                                 double noise_var,
                                 unsigned seed)
{
    std::mt19937 engine(seed);
    std::normal_distribution<float> normal(0, 1 / std::sqrt(static_cast<float>(length)));
    std::vector<std::vector<cfloat>> taps(subchannels);
    std::vector<double> variances;
    for (auto& row : taps) {
        while (row.size() < length) {
            const float re = normal(engine);
            row.emplace_back(re, complex ? normal(engine) : 0);
        }
        variances.push_back(noise_var * static_cast<double>(variances.size() + 1));
    }
    return { taps, variances };
}

frame random_frame(const gr::sise::channel& path,
                   const std::string& modulation,
                   bool complex_samples,
                   std::size_t symbols,
                   double prior_mean,
                   unsigned seed)
{
    frame made{ path, gr::sise::modulation(modulation), complex_samples, {}, {}, {} };
    std::mt19937 engine(seed);
    std::normal_distribution<double> normal;
    while (made.bits.size() < symbols * made.points.bits_per_symbol()) {
        made.bits.push_back(engine() & 1U);
        const double mean = made.bits.back() != 0 ? prior_mean : -prior_mean;
        made.prior.push_back(
            static_cast<float>(mean + std::sqrt(2 * prior_mean) * normal(engine)));
    }
    const auto sent = made.points.map(made.bits.data(), made.bits.size());
    for (std::size_t t = 0; t < symbols + path.length() - 1; ++t) {
        for (std::size_t p = 0; p < path.subchannels(); ++p) {
            const double deviation =
                std::sqrt(path.noise_var()[p] / (complex_samples ? 2 : 1));
            const double re = normal(engine);
            cfloat sample(deviation *
                          std::complex(re, complex_samples ? normal(engine) : 0));
            for (std::size_t k = 0; k < path.length() && k <= t; ++k) {
                sample += t - k < symbols ? path.taps()[p][k] * sent[t - k] : 0;
            }
            made.samples.push_back(sample);
        }
    }
    return made;
}

} // namespace reference
