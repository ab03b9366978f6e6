// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/track/fading_fit.h"
#include "link/track/tap_spectrum.h"

namespace gr::sise {

//! What is expected of a fading channel before any of it has been measured.
struct track_seed {
    std::vector<float> profile; //!< each tap's share of the energy; not all are 0
    double snr;                 //!< as channel_track has it
    double doppler_edge;
};

//! One sensor's channel along a burst: its span, taps, change and noise.
class tap_tracker
{
public:
    explicit tap_tracker(const burst_geometry& burst);

    //! \param errors each tap's variance \param noise a sample's
    void start(channel_track& track,
               const waveform& taps,
               const std::vector<float>& errors,
               double noise);

    //! Works out the track's expected samples and their variances.
    void expect(channel_track& track, const sample_belief& symbols);

    //! Samples, and how much each counts, as a burst_cleaner gives them.
    struct heard {
        const waveform& samples;
        const std::vector<float>& weights;
    };

    //! Instead of start(), where known symbols are strewn along a stream.
    void resume(channel_track& track,
                const sample_belief& symbols,
                const waveform& samples,
                const track_seed& seed);

    /*!
     * After expect(): whether the track is, or should now be, taken to fade.
     * \param suspected as when phase or timing has been seen to wander
     */
    bool fades(const channel_track& track,
               const sample_belief& symbols,
               heard seen,
               bool suspected);

    /*!
     * After expect(): corrects taps and noise, and the expected samples with them.
     * \param fading as fades() has said
     * \param search looks over the whole window for taps that have been missed
     */
    void update(channel_track& track,
                const sample_belief& symbols,
                heard seen,
                bool fading,
                bool search);

    //! Of a fading track's Doppler spectrum, in radians a sample.
    double doppler_edge() const { return d_fading.speed(); }

private:
    varying_filter filter_of(const channel_track& track) const;
    void weigh(const channel_track& track, heard seen, double peakiness);
    void correct_steady(channel_track& track,
                        const sample_belief& symbols,
                        const waveform& samples,
                        bool search);
    void move_toward(channel_track& track, const sample_belief& symbols, waveform target);
    void update_noise(channel_track& track, heard seen) const;
    void describe(channel_track& track);
    void set_noise(channel_track& track, double noise) const;

    const burst_geometry& d_burst;
    tap_support d_support;
    tap_spectrum d_spectrum;
    fading_fit d_fading;
    std::vector<float> d_known_power; //!< as fading_fit::evidence has it
    std::vector<float> d_weights;     //!< one over each sample's variance
    waveform d_residual;
    waveform d_proposed;
};

} // namespace gr::sise
