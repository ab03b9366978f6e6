// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/types.h>

#include <vector>

namespace gr::sise::simd {

//! A filter for each of `phases` + 1 delays from 0 to 1. Each tap is stored twice in a
//! row.
struct polyphase_bank {
    std::size_t phases;
    std::size_t reach; //!< half a filter's taps; a multiple of 4
    std::vector<float> taps;
};

/*!
 * out[n] = `in` at the time start + n * step.
 * (VOLK 2.5's complex-by-real dot product faults on taps that are not aligned.)
 */
void interpolate(const polyphase_bank& bank,
                 const cfloat* in,
                 double start,
                 double step,
                 std::size_t count,
                 cfloat* out);

} // namespace gr::sise::simd
