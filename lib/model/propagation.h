// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/random_source.h"

#include <gnuradio/sise/channel.h>

namespace gr::sise {

/*!
 * Sends symbols through a channel and adds its noise. `out` receives
 * (count + taps - 1) * subchannels samples, as floats: two for each when complex.
 */
void propagate(const channel& path,
               const cfloat* symbols,
               std::size_t count,
               bool complex_samples,
               random_source& random,
               std::vector<float>& out);

/*!
 * The paper's estimation error: each tap times 1 + spread / sqrt(SNR) * e, with e a
 * unit Gaussian and the SNR that of unit-power symbols. The paper's spread is 0.1.
 */
channel with_mismatch(const channel& nominal, double spread, random_source& random);

//! Block Rayleigh fading: each tap times its own Gaussian of unit power.
channel with_fading(const channel& nominal, bool complex_taps, random_source& random);

//! Scales the noise variances so that all signal power over all noise power is this SNR.
SISE_API channel with_snr(const channel& nominal, double symbol_power, double snr_db);

} // namespace gr::sise
