// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/waveform.h"
#include "simd/interpolate.h"

#include <gnuradio/sise/api.h>

namespace gr::sise {

//! A sinc under a Kaiser window.
struct SISE_API low_pass {
    double cutoff;     //!< in cycles a sample, where it is 6 dB down
    std::size_t reach; //!< samples used on each side; a multiple of 4
    double beta = 5;   //!< of the window; 5 puts the stopband 55 dB down

    /*!
     * The shortest one by Kaiser's formulas, which hold from 50 dB up.
     * \param transition from passband to stopband, in cycles a sample
     */
    static low_pass design(double cutoff, double transition, double attenuation_db);
};

//! The filter at `phases` delays a sample, so that it can be read between samples.
SISE_API simd::polyphase_bank low_pass_bank(const low_pass& filter,
                                            std::size_t phases = 256);

//! Reads a stream through such a filter at even steps, with no delay.
class SISE_API resampler
{
public:
    //! \param start the input's time at output 0, from 0 up
    resampler(simd::polyphase_bank filter, double step, double start = 0);

    //! Brings a stream to two samples a symbol, and rejects what lies beyond `passband`
    //! cycles a symbol. It is short enough for a burst's guard to flush it.
    static resampler front_filter(double samples_per_symbol, double passband);

    //! Input samples for each output sample.
    double step() const { return d_step; }

    //! Input samples that an output depends on, on each side.
    std::size_t reach() const { return d_filter.reach; }

    //! The share of the output's band that white noise still fills.
    double noise_share() const;

    //! Appends to `out`. Samples that are not finite count as silence.
    void push(const cfloat* samples, std::size_t count, waveform& out);

    //! Appends the outputs that still lie within the input. Call restart() to go on.
    void finish(waveform& out);

    //! Forgets the input so far.
    void restart(double start = 0);

private:
    double d_step;
    simd::polyphase_bank d_filter;
    waveform d_input;
    double d_position = 0;
};

} // namespace gr::sise
