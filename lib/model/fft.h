// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/plane.h"

#include <gnuradio/sise/types.h>

struct fftwf_plan_s;

namespace gr::sise {

/*!
 * Unnormalized transforms between two buffers of its own.
 *
 * This calls FFTW itself because gr::fft plans by timing. That takes seconds for each
 * new size, and lets rounding, and so a seeded result, differ from run to run.
 */
class fft
{
public:
    //! \param real the time side holds `size` floats, and the spectrum half its bins
    fft(std::size_t size, bool real);
    ~fft();
    fft(const fft&) = delete;
    fft& operator=(const fft&) = delete;

    //! The least size from `count` up that transforms quickly.
    static std::size_t good_size(std::size_t count);

    std::size_t size() const { return d_size; }
    bool real() const { return d_real; }
    std::size_t bins() const { return d_real ? d_size / 2 + 1 : d_size; }
    float* real_time() { return d_time.data(); }
    cfloat* time() { return reinterpret_cast<cfloat*>(d_time.data()); }
    cfloat* spectrum() { return reinterpret_cast<cfloat*>(d_spectrum.data()); }

    void forward();
    //! May overwrite the spectrum.
    void inverse();

private:
    std::size_t d_size;
    bool d_real;
    simd::aligned_floats d_time;
    simd::aligned_floats d_spectrum;
    fftwf_plan_s* d_forward;
    fftwf_plan_s* d_inverse;
};

} // namespace gr::sise
