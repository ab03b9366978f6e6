// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/acquire/preamble_solver.h"
#include "link/clean/matrix_filter.h"
#include "simd/interpolate.h"

namespace gr::sise {

//! What the preamble alone says of a burst.
struct acquisition {
    struct sensor {
        waveform taps;                //!< the whole window, at two samples a symbol
        std::vector<float> tap_error; //!< variance of each
        double noise = 0;             //!< variance of a sample
        cfloat dc;                    //!< still in the samples, before they were turned
    };
    std::vector<sensor> sensors;

    //! What is left in the samples, in radians a sample, and in extra samples a sample.
    double frequency = 0;
    double stretch = 0;
    double frequency_variance = 0;
    //! The whole stretch as the samples alone have it, without what is usual.
    double measured_stretch = 0;
    double stretch_variance = 0;

    //! The log-likelihood of the preamble, over that of any noise, white or not. In noise
    //! it is a sum of `freedom` unit exponentials.
    double evidence = 0;
    double freedom = 0;
    double share = 0; //!< of the samples' power that it explains, on the best sensor
};

//! Least squares for taps, carrier offset and time scale. Safe to share between threads.
class preamble_fit
{
public:
    preamble_fit(const burst_geometry& burst, const waveform& preamble);

    //! Samples that fit() reads.
    std::size_t span() const { return 2 * (d_first + d_rows); }

    /*!
     * \param samples starting at the window's first tap
     * \param frequency, stretch already taken out of them. What is left must be within
     *        half a turn, and a symbol, at the preamble's ends.
     */
    acquisition
    fit(const sensor_streams& samples, double frequency, double stretch) const;

    //! The logarithm of the residual's energy, summed over the sensors, if this much more
    //! is taken out of the frequency.
    double misfit(const sensor_streams& samples, double frequency, double more) const;

    //! As fit(), for the taps and the frequency's variance alone.
    acquisition fit_taps(const sensor_streams& samples, double frequency) const;

    /*!
     * Puts back into samples what a filter has taken of the preamble, except in its
     * deepest notches: a few conjugate-gradient steps toward weighted least squares.
     * \param filter Hermitian and positive
     */
    void refill(sensor_streams& filtered, const matrix_filter& filter) const;

private:
    struct sensor_state;
    struct normal_equations;

    void align(const waveform& samples, const acquisition& found, waveform& out) const;
    void
    explain(const waveform& seen, std::array<waveform, 2>& taps, waveform& out) const;
    void fit_sensor(sensor_state& state, double frequency, normal_equations& sums) const;
    void conclude(const sensor_state& state, acquisition& found) const;
    double spare_rows() const;

    const burst_geometry& d_burst;
    std::size_t d_first;
    std::size_t d_rows;
    preamble_solver d_solver;
    simd::polyphase_bank d_interpolator;
    bool d_predictable;
    std::size_t d_predictor_order; //!< of the noise that the evidence is against
};

} // namespace gr::sise
