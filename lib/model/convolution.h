// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/waveform.h"

// Plain sums for short filters, and overlap-save transforms for long ones.
namespace gr::sise {

//! out[n] = the sum over k of taps[k] * in[n - k]. Reads length - 1 values before `in`.
void fast_convolve(const cfloat* in,
                   const cfloat* taps,
                   std::size_t length,
                   std::size_t count,
                   cfloat* out);

//! The same of symbols at two samples each, where every odd value of `in` is zero.
void convolve_symbols(const cfloat* in,
                      const cfloat* taps,
                      std::size_t length,
                      std::size_t count,
                      cfloat* out);

//! Its adjoint: out[k] = the sum over n of a[n] * conj(b[n - k]), for k below `lags`.
void fast_correlate(
    const cfloat* a, const cfloat* b, std::size_t count, std::size_t lags, cfloat* out);

} // namespace gr::sise
