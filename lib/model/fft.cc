// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/fft.h"

#include <gnuradio/fft/fft.h>

#include <fftw3.h>

#include <mutex>

namespace gr::sise {

fft::fft(std::size_t size, bool real)
    : d_size(size), d_real(real), d_time(2 * size), d_spectrum(2 * size)
{
    const auto n = static_cast<int>(size);
    auto* in_time = reinterpret_cast<fftwf_complex*>(time());
    auto* in_frequency = reinterpret_cast<fftwf_complex*>(spectrum());
    // FFTW's planner is shared with GNU Radio's own blocks, and is not thread-safe.
    const std::lock_guard lock(gr::fft::planner::mutex());
    if (real) {
        d_forward = fftwf_plan_dft_r2c_1d(n, real_time(), in_frequency, FFTW_ESTIMATE);
        d_inverse = fftwf_plan_dft_c2r_1d(n, in_frequency, real_time(), FFTW_ESTIMATE);
    } else {
        d_forward =
            fftwf_plan_dft_1d(n, in_time, in_frequency, FFTW_FORWARD, FFTW_ESTIMATE);
        d_inverse =
            fftwf_plan_dft_1d(n, in_frequency, in_time, FFTW_BACKWARD, FFTW_ESTIMATE);
    }
}

fft::~fft()
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(d_forward);
    fftwf_destroy_plan(d_inverse);
}

std::size_t fft::good_size(std::size_t count)
{
    for (std::size_t unit = 4;; unit *= 2) {
        for (const std::size_t factor : { 4, 5, 6 }) {
            if (unit * factor >= count) {
                return unit * factor;
            }
        }
    }
}

void fft::forward() { fftwf_execute(d_forward); }
void fft::inverse() { fftwf_execute(d_inverse); }

} // namespace gr::sise
