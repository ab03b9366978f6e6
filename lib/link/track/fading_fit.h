// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/track/sample_belief.h"
#include "link/track/track_smoother.h"
#include "link/track/varying_filter.h"

#include <map>

namespace gr::sise {

/*!
 * The most likely taps along a burst, if each is a Gaussian process of its own power and
 * all share one Doppler spectrum. Powers and Doppler spread are fitted too.
 *
 * All taps are solved for together, by conjugate gradients. The preconditioner is the
 * smoother that would be exact if the symbols were white within each stretch.
 */
class fading_fit
{
public:
    explicit fading_fit(const burst_geometry& burst);

    //! What a fit is made from.
    struct evidence {
        const sample_belief& symbols;
        const waveform& samples;
        const std::vector<float>& weights; //!< one over each sample's variance
        //! The power of the symbols' means that reaches each sample, over the taps'.
        const std::vector<float>& known_power;
    };

    //! Whether the strongest of a steady track's taps change after all, against
    //! these odds in nats.
    bool shows_fading(const channel_track& track, const evidence& seen, double odds);

    /*!
     * Sets the track's taps, span and spacing anew.
     * \param search looks over the whole window for taps that have been missed
     */
    void update(channel_track& track, const evidence& seen, bool search);

    //! Sets the taps of a track that has none yet, from its powers and span as they are.
    //! \param edge as speed() gives it
    void resume(channel_track& track, const evidence& seen, double edge);

    //! The energy of the taps' errors at each knot.
    const std::vector<double>& errors() const { return d_errors; }
    //! The Doppler spectrum's edge, in radians a sample.
    double speed() const;

private:
    //! A smoother for taps of one power.
    struct power_class {
        track_smoother smoother;
        std::vector<double> variances;
        double freedom = 0; //!< how many numbers the samples settle
    };

    void weigh(const channel_track& track, const evidence& seen);
    void measure(const channel_track& track, const evidence& seen, varying_filter range);
    double witness_likelihood(const std::vector<std::size_t>& witnesses,
                              double power,
                              double speed);
    power_class& class_for(double power);
    void fit_powers(channel_track& track);
    void precondition(const tap_table& in, tap_table& out, tap_table& prior_pull);
    void solve(channel_track& track, const evidence& seen);

    varying_filter d_filter;
    std::size_t d_window;
    int d_speed = 0;                   //!< in steps
    std::vector<double> d_information; //!< that each knot has of a tap
    double d_misfit = 1;               //!< the residual's power over the expected
    tap_table d_measured;              //!< each tap at each knot, times that information
    std::vector<double> d_powers;      //!< 0 for a tap that is left out
    std::map<int, power_class> d_classes;
    std::vector<double> d_errors;
    track_smoother d_smoother;
    std::vector<track_smoother::value> d_track;
    waveform d_weighted;
};

} // namespace gr::sise
