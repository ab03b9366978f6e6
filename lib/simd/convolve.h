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

//! The same at half the cost, for an even length, where every odd value of `in` is zero.
void convolve_spaced(const cfloat* in,
                     const cfloat* taps,
                     std::size_t length,
                     std::size_t count,
                     cfloat* out);

/*!
 * out[k] = the sum over i of a[i] * conj(b[i + k * step]), for k below `lags`.
 * (One VOLK inner product for each lag waits on its own sum, and takes eight times as
 * long.)
 */
void correlate(const cfloat* a,
               const cfloat* b,
               std::size_t count,
               std::ptrdiff_t step,
               std::size_t lags,
               cfloat* out);


//! out[n] = exp(j (phase + step * n)).  (VOLK's rotator spends a short run on its start
//! and its scalar end.)
void make_phasors(double phase, double step, std::size_t count, cfloat* out);

} // namespace gr::sise::simd
