// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/acquire/preamble_fit.h"
#include "link/clean/burst_cleaner.h"
#include "link/equalize/piecewise_frame.h"
#include "link/track/carrier_search.h"
#include "link/track/synchronizer.h"
#include "link/track/tap_tracker.h"

#include <deque>
#include <functional>

namespace gr::sise {

//! A burst as the detector has cut it out.
struct cut_burst {
    const cfloat* samples; //!< cut_samples() for each sensor, the sensors taking turns
    std::size_t sensors = 1;
    double carrier_offset = 0; //!< in cycles a symbol
    double clock_offset = 0;
    //! Whether to take any change after the preamble for interference that has begun,
    //! and not for fading or a step in gain.
    bool late_interference = false;
};

//! Runs the stages Clean, Acquire and Track on one burst, from what is believed of its
//! symbols.
class burst_estimator
{
public:
    /*!
     * \param white_symbols whether the unknown symbols are, as scrambled ones are
     * \param fit of the same geometry; null if there is no preamble
     */
    burst_estimator(const burst_geometry& burst,
                    const modulation& points,
                    bool white_symbols,
                    const preamble_fit* fit);

    //! \param known the preamble and the pilots
    void acquire(const cut_burst& burst, const symbol_belief& known);

    /*!
     * Instead, at a fifth of the cost: steady taps in white noise, at the carrier that
     * the detector has fitted. The pilots then correct phase and timing.
     */
    void acquire_plainly(const cut_burst& burst, const symbol_belief& known);
    //! \return whether that model leaves only its noise of the decoded symbols
    bool confirm_plain(const symbol_belief& symbols);

    //! A stretch of a stream that goes on, as far as a follower has predicted it.
    struct prediction {
        double frequency; //!< as the synchronizer has all four
        double drift;
        double stretch;
        double delay;
        std::vector<track_seed> sensors;
        bool interfered; //!< something steady is known to stand far above the rest
    };

    //! Instead of acquire(), where there is no preamble. The taps are taken to fade.
    void
    follow(const cfloat* samples, const prediction& expected, const symbol_belief& known);

    //! Corrects every estimate. \param search as for tap_tracker::update
    void improve(const symbol_belief& symbols, bool search);

    //! Brings the expected samples and the residual up to date, and changes no more.
    void expect(const symbol_belief& symbols);

    //! Asked before each further fit of a fading channel, which is the longest step.
    std::function<bool()> has_time = [] { return true; };

    int improvements() const { return d_improvements; }
    bool fading() const;
    //! No fading, wandering, gain step, click or colour has been found.
    bool needs_only_plain_model() const;
    const synchronizer& timing() const { return d_synchronizer; }
    const sensor_tracks& tracks() const { return d_tracks; }
    const sensor_streams& cleaned() const { return d_cleaner.cleaned(); }
    const burst_cleaner& cleaner() const { return d_cleaner; }
    double doppler_edge(std::size_t p) const { return d_trackers[p].doppler_edge(); }
    const symbol_belief& symbols() const { return d_symbols; }
    piecewise_frame::estimate estimate() const;

private:
    void reset(std::size_t sensors, const symbol_belief& known, bool steady);
    void load(const cut_burst& burst, const symbol_belief& known);
    void start_tracks(const acquisition& found);
    sensor_streams unclicked() const;
    acquisition fit(const sensor_streams& samples);
    acquisition fit_through_interference();
    acquisition fit_preamble(double frequency, double stretch);
    bool is_swamped(const acquisition& found) const;
    void assume_clean_channel();
    double search_burst(const acquisition& found);
    void correct_gains();
    void update_expected();
    void clean(bool anew);
    void synchronize(bool plain = false);
    void temper_belief();
    void recentre();
    void settle_fading();
    void refine(bool search, bool may_fade);

    const burst_geometry& d_burst;
    bool d_white_symbols;
    const preamble_fit* d_fit;
    synchronizer d_synchronizer;
    burst_cleaner d_cleaner;
    carrier_search d_carrier;
    std::deque<tap_tracker> d_trackers;
    sensor_tracks d_tracks;
    symbol_belief d_symbols;
    sample_belief d_samples;
    int d_improvements = 0;
    bool d_steady = false; //!< neither taps nor gain may change
};

} // namespace gr::sise
