// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/types.h>

namespace gr::sise::simd {

//! out[n] = the sum over k of taps[k] * in[n - k]. Reads length - 1 values before `in`.
void convolve(const cfloat* in,
              const cfloat* taps,
              std::size_t length,
              std::size_t count,
              cfloat* out);

} // namespace gr::sise::simd
