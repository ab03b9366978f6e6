// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/burst_estimator.h"


namespace gr::sise {

//! What segments say of the air, as sums over their symbols.
struct air_sums {
    void add(const air_sums& other);

    //! Of symbols of unit power, on all sensors together.
    double snr() const;
    //! Of the echoes with the pulse, in samples squared.
    double delay_variance() const;
    //! The rms of the Doppler spectrum about its centre, in radians a sample.
    double doppler() const;

    double symbols = 0;
    std::vector<double> signal; //!< by sensor
    std::vector<double> noise;
    std::vector<double> profile; //!< by delay, over the noise
    double change = 0;           //!< the same of the taps' derivative, at all delays
    double carrier_offset = 0;
    double clock_offset = 0;
};

//! A stretch of a stream that goes on, received as a burst with both ends open.
class stream_segment
{
public:
    /*!
     * \param known 0 where a symbol is not
     * \param live the symbols at which the signal is there
     */
    stream_segment(const burst_geometry& geometry,
                   const cfloat* samples,
                   const burst_estimator::prediction& expected,
                   const waveform& known,
                   std::pair<std::size_t, std::size_t> live);

    std::pair<std::size_t, std::size_t> live() const { return d_live; }
    //! With only the known symbols, as far as they are live.
    const symbol_belief& known() const { return d_known; }
    const burst_estimator& estimator() const { return d_estimator; }

    //! By how many samples the window has been moved, which measure() then takes back.
    void set_window_shift(std::ptrdiff_t samples) { d_window_shift = samples; }

    void improve(const symbol_belief& symbols);

    //! Those that are not live get an endless variance.
    const symbol_estimates& equalize(scrambled_symbols& prior, int self_iterations);
    const symbol_estimates& estimates() const { return d_estimates; }

    //! Over these symbols, as far as they are live.
    air_sums measure(std::size_t begin, std::size_t end) const;

private:
    burst_geometry d_geometry;
    std::pair<std::size_t, std::size_t> d_live;
    symbol_belief d_known;
    burst_estimator d_estimator;
    piecewise_frame d_frame;
    symbol_estimates d_estimates;
    std::ptrdiff_t d_window_shift = 0;
};

} // namespace gr::sise
