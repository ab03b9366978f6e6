// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/waveform.h"
#include "simd/plane.h"

#include <gnuradio/sise/api.h>

namespace gr::sise {

//! A low-pass filter that can be read between its input's samples.
class SISE_API interpolator
{
public:
    //! \param cutoff in cycles a sample \param reach samples used on each side; a
    //! multiple of 8
    interpolator(double cutoff, std::size_t reach);

    std::size_t reach() const { return d_reach; }

    //! Output over input variance, for white noise.
    double noise_gain() const;

    //! Reads from floor(position) - reach + 1 to floor(position) + reach.
    cfloat at(const cfloat* samples, double position) const;

private:
    static constexpr std::size_t phases = 256;

    std::size_t d_reach;
    //! Every row is aligned: VOLK 2.5's unaligned dot product still needs its taps to be.
    simd::aligned_floats d_taps;
};

//! Reads a stream through an interpolator at even steps.
class SISE_API resampler
{
public:
    //! \param start the input's time at output 0, from 0 to 1
    resampler(interpolator filter, double step, double start = 0);

    //! Brings a stream to two samples a symbol, and rejects what lies beyond `passband`
    //! cycles a symbol.
    static resampler front_filter(double samples_per_symbol, double passband);

    //! Input samples for each output sample.
    double step() const { return d_step; }

    //! The share of the output's band that white noise still fills.
    double noise_share() const { return d_filter.noise_gain() * d_step; }

    //! Appends to `out`. Samples that are not finite count as silence.
    void push(const cfloat* samples, std::size_t count, waveform& out);

private:
    double d_step;
    interpolator d_filter;
    waveform d_input;
    double d_position;
};

} // namespace gr::sise
