// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "study/trial.h"

namespace gr::sise {

/*!
 * The information in a receiver's equalized LLRs, given Gaussian priors that hold
 * `prior_information` bits. SISE 2 is measured on its second pass, when the branch
 * counts.
 */
SISE_API double equalizer_transfer(const trial_setup& setup,
                                   const std::string& name,
                                   double prior_information,
                                   std::size_t frames);

//! The same for the decoder's extrinsic LLRs.
SISE_API double
decoder_transfer(const trial_setup& setup, double input_information, std::size_t frames);

//! After each iteration of the real loop: the equalizer's information, and the decoder's.
SISE_API std::vector<std::pair<double, double>> trajectory(const trial_setup& setup,
                                                           const std::string& name,
                                                           int iterations,
                                                           std::size_t frames);

} // namespace gr::sise
