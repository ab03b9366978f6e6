// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "equalizers/forward_filter.h"

// The built-in equalizers. equalizer::make() knows them by name.
namespace gr::sise {

equalizer::sptr make_linear(const filter_settings& settings);
equalizer::sptr make_dfe(const filter_settings& settings);
equalizer::sptr make_bidfe(const filter_settings& settings);
equalizer::sptr make_bad(const filter_settings& settings);
equalizer::sptr make_map();
equalizer::sptr make_frequency_domain_ep();

//! \param taps left to the trellis; 0 for shortened_memory() + 1
equalizer::sptr make_shortened_map(std::size_t taps);
std::size_t shortened_memory(const simd::alphabet& points);

} // namespace gr::sise
