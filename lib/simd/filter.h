// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/plane.h"

namespace gr::sise::simd {

//! One term of a filter sum. `input` points into a plane whose margin covers the taps.
struct filter_term {
    const float* input;
    const float* taps;
    std::size_t length;
};

//! out[n] = offset + the sum over terms and k of taps[k] * input[n + k].
void filter_sum(const std::vector<filter_term>& terms, float offset, plane& out);

} // namespace gr::sise::simd
