// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/observation.h>

#include <map>

namespace gr::sise {

//! The paper's closed forms for the linear output SNR under perfect priors, by equalizer.
SISE_API std::map<std::string, double> limiting_snrs(const observation& frame);

} // namespace gr::sise
