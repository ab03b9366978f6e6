// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/waveform.h"
#include "simd/convolve.h"

#include <gnuradio/sise/api.h>

namespace gr::sise {

/*!
 * A low-pass filter that can be read between its input's samples.
 * \param cutoff in cycles a sample \param reach samples used on each side
 */
SISE_API simd::polyphase_bank low_pass_bank(double cutoff, std::size_t reach);

//! Reads a stream through such a filter at even steps.
class SISE_API resampler
{
public:
    //! \param start the input's time at output 0, from 0 to 1
    resampler(simd::polyphase_bank filter, double step, double start = 0);

    //! Brings a stream to two samples a symbol, and rejects what lies beyond `passband`
    //! cycles a symbol.
    static resampler front_filter(double samples_per_symbol, double passband);

    //! Input samples for each output sample.
    double step() const { return d_step; }

    //! The share of the output's band that white noise still fills.
    double noise_share() const;

    //! Appends to `out`. Samples that are not finite count as silence.
    void push(const cfloat* samples, std::size_t count, waveform& out);

private:
    double d_step;
    simd::polyphase_bank d_filter;
    waveform d_input;
    double d_position;
};

} // namespace gr::sise
