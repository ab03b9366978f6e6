// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/track/gain_steps.h"
#include "link/track/track_smoother.h"
#include "simd/interpolate.h"

namespace gr::sise {

/*!
 * One over each sample's variance, as a filter matched to all sensors' taps sees it.
 * \param weights as burst_cleaner gives them
 */
std::vector<std::vector<float>> sample_precisions(const burst_geometry& burst,
                                                  const sensor_tracks& tracks,
                                                  const std::vector<float>& weights);

/*!
 * Takes out of a burst what is not the channel's echoes: each sensor's level, DC and gain
 * steps, and the time scale and the carrier's phase that all sensors share.
 *
 * Frequencies are in radians a sample. A stretch is the extra input samples for each
 * output sample.
 */
class synchronizer
{
public:
    explicit synchronizer(const burst_geometry& burst);

    /*!
     * \param samples cut_samples() for each sensor, the sensors taking turns
     * \param white_symbols whether the burst's own mean is zero
     */
    void load(const cfloat* samples, std::size_t sensors, bool white_symbols);

    //! Aligns the samples anew. The first symbol keeps its place, but for the delay.
    void start(double frequency, double stretch, double delay = 0);

    //! Changes of the three, which leave phase and time at the anchor as they are.
    struct correction {
        double frequency = 0;
        double drift = 0; //!< of the frequency, in each sample
        double stretch = 0;
        std::vector<cfloat> dc = {}; //!< for each sensor, or for none
    };
    void correct(const correction& change);

    //! Of the three as they are now, for update().
    struct variances {
        double frequency = 0;
        double drift = 0;
        double stretch = 0;
    };
    void set_variances(const variances& left) { d_variances = left; }

    void set_gain_steps(std::size_t sensor, std::vector<gain_step> steps);
    const std::vector<gain_step>& gain_steps(std::size_t sensor) const
    {
        return d_sensors[sensor].steps;
    }

    /*!
     * Corrects phase, timing and DC from what the samples should have been. Phase and
     * timing may wander if that is much likelier than their keeping course.
     *
     * \param samples aligned(), or a cleaned copy
     * \param weights one over the variance of each sample
     * \param coarse tries only a third of the speeds at which they may
     */
    void update(const sensor_streams& samples,
                const sensor_tracks& tracks,
                const std::vector<std::vector<float>>& weights,
                bool coarse = false);

    bool wanders() const { return d_wanders; }
    //! Forgets what update() has found of phase and timing.
    void straighten();

    //! model_samples() of them.
    const sensor_streams& aligned() const { return d_aligned; }

    float level(std::size_t sensor) const { return d_sensors[sensor].level; }
    double frequency() const { return d_frequency; } //!< at the anchor
    double stretch() const { return d_stretch; }     //!< likewise
    double carrier_offset() const; //!< in cycles a symbol, over the whole burst
    double clock_offset() const;   //!< the sender's rate over ours, less 1; likewise

private:
    struct sensor {
        float level = 1;
        cfloat dc;
        std::vector<gain_step> steps;
        waveform raw; //!< with d_margin samples before and after the model's
        waveform timed;
    };
    using track = std::vector<track_smoother::value>;

    void load_sensor(sensor& to, const waveform& samples, bool white_symbols) const;
    double centre(std::size_t block) const;
    //! Calls visit(block, begin, end) for the stretch from each block's centre to the
    //! next.
    template <typename Visit>
    void each_stretch(Visit visit) const;
    void retime();
    void align();
    void update_phase(const std::vector<cfloat>& matches,
                      const std::vector<double>& information,
                      std::size_t stride);
    void update_timing(const std::vector<double>& lateness,
                       const std::vector<double>& information,
                       std::size_t stride);

    const burst_geometry& d_burst;
    std::size_t d_block;
    std::size_t d_blocks;
    std::size_t d_margin;
    const simd::polyphase_bank& d_interpolator;
    track_smoother d_smoother;
    std::vector<sensor> d_sensors;

    double d_frequency = 0;
    double d_drift = 0;
    variances d_variances;
    double d_delay = 0; //!< at the anchor, in samples
    double d_stretch = 0;
    //! What update() adds to those, at each block's centre.
    track d_phases;
    track d_delays;
    bool d_wanders = false;
    std::vector<double> d_applied_delays; //!< in all, in the timed samples


    waveform d_rotor;
    sensor_streams d_aligned;
};

} // namespace gr::sise
