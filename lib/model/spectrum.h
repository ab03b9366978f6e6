// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/fft.h"
#include "model/whitened.h"

#include <memory>

namespace gr::sise {

//! What a channel's SNR over frequency says about it, in bits a symbol for Gaussian
//! symbols.
struct channel_rates {
    double linear;   //!< after an MMSE linear equalizer with no prior
    double capacity; //!< with an ideal receiver and a flat transmit spectrum
    double no_isi;   //!< of a channel with the same energy in one tap
};

class rate_estimator
{
public:
    channel_rates operator()(const whitened_channel& model);

private:
    std::unique_ptr<fft> d_fft;
    std::vector<float> d_snr;
};

} // namespace gr::sise
