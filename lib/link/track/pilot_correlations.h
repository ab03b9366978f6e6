// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/signal_model.h"

#include <optional>

namespace gr::sise {

/*!
 * A stream's correlation with each short run of its known symbols, at each delay. That is
 * a rough channel which needs neither the carrier's phase nor any fit, and shows whether
 * the signal is there, and at what time scale and frequency.
 *
 * Times are in samples from the first symbol, and frequencies in radians a sample.
 */
class pilot_correlations
{
public:
    /*!
     * \param samples of each sensor, near 0 Hz. Symbol n at delay k is looked for at
     *        `start` + 2 n (1 + `stretch`) + k.
     * \param known 0 where a symbol is not
     */
    pilot_correlations(const sensor_streams& samples,
                       double start,
                       double stretch,
                       const waveform& known,
                       std::size_t delays);

    //! Each delay's power over that of noise, less 1; 0 unless it stands out.
    const std::vector<float>& profile() const { return d_profile; }
    bool present() const;

    //! The symbols that are left when runs of noise alone are taken from both ends.
    std::pair<std::size_t, std::size_t> live_symbols() const { return d_live; }

    //! The further stretch about the time `pivot` that makes the profile sharpest.
    double find_stretch(double pivot, double most) const;

    //! The further frequency, from runs that lie close together; none if none do.
    std::optional<double> find_frequency() const;
    //! Whether they do all along, so that every stretch can find it.
    bool is_dense() const;

    //! The frequency at even steps of time.
    struct carrier_track {
        double frequency_at(double time) const;

        std::vector<double> frequencies;
        double spacing;
    };

    /*!
     * Follows the further frequency from run to run, by a Kalman smoother.
     * \param start where it starts \param doppler the taps' rms
     */
    carrier_track follow_frequency(double start, double doppler) const;

private:
    struct run {
        std::size_t begin; //!< symbols
        std::size_t end;
        double time;
        waveform values;           //!< by sensor, and then by delay
        std::vector<float> scores; //!< their energy, where noise has 1; mean of sensors
    };
    struct pair {
        double time;
        double lag;
        std::complex<double> product;
    };

    void measure_profile();
    void find_live_symbols();
    double usual_gap() const;
    std::vector<pair> pairs(double longest_lag) const;

    std::size_t d_symbols;
    std::size_t d_sensors;
    std::vector<run> d_runs;
    std::vector<float> d_profile;
    std::pair<std::size_t, std::size_t> d_live;
};

} // namespace gr::sise
