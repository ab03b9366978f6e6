// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/api.h>
#include <gnuradio/sise/types.h>

namespace gr::sise::simd {

SISE_API std::complex<double> sum_of(const cfloat* values, std::size_t count);

//! Subtracts the offset. \return the largest real or imaginary part that is left, in size
SISE_API float take_off(cfloat* values, std::size_t count, cfloat offset);

} // namespace gr::sise::simd
