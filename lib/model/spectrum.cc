// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/spectrum.h"

#include <cmath>

namespace gr::sise {

channel_rates rate_estimator::operator()(const whitened_channel& model)
{
    const std::size_t size =
        fft::good_size(std::max<std::size_t>(128, 4 * model.memory()));
    if (!d_fft || d_fft->size() != size) {
        d_fft = std::make_unique<fft>(size, false);
    }
    d_snr.assign(size, 0.0F);
    for (const auto& taps : model.taps) {
        std::fill(std::copy(taps.begin(), taps.end(), d_fft->time()),
                  d_fft->time() + size,
                  0.0F);
        d_fft->forward();
        for (std::size_t k = 0; k < size; ++k) {
            d_snr[k] += std::norm(d_fft->spectrum()[k]);
        }
    }
    double error = 0;
    double logarithm = 0;
    double mean = 0;
    for (const float snr : d_snr) {
        error += 1 / (1.0 + snr);
        logarithm += std::log2(1 + snr);
        mean += snr;
    }
    const auto bins = static_cast<double>(size);
    const double dimensions =
        model.points.complex ? 1 : static_cast<double>(model.rails) / 2;
    return { -dimensions * std::log2(error / bins),
             dimensions * logarithm / bins,
             dimensions * std::log2(1 + mean / bins) };
}

} // namespace gr::sise
