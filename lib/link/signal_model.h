// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/waveform.h"

#include <gnuradio/sise/channel.h>

#include <cmath>
#include <cstdint>

// What the stages hand to one another. docs/burst-receiver.md has the model.
namespace gr::sise {

//! A stream for each sensor, at two samples a symbol and all of one length.
using sensor_streams = std::vector<waveform>;

//! The most by which time may be stretched: 3 m/s under water is half of this.
constexpr double most_stretch = 0.004;
//! The deviation of two clocks' ratio when nothing moves, as between two sound cards.
constexpr double usual_stretch = 1e-4;
//! In nats, against any one stretch far beyond that, if one burst in ten is in motion.
constexpr double motion_odds = 6;

//! A burst's sizes, without its format. They are in symbols unless they say so.
struct SISE_API burst_geometry {
    //! The taps that are estimated.
    std::size_t window_samples() const { return 2 * window; }
    //! All that the symbols reach through those taps.
    std::size_t model_samples() const { return 2 * (symbols + window); }
    //! The middle of the preamble, where phase and timing count as part of the taps.
    double anchor() const { return static_cast<double>(2 * (lead - 1) + preamble); }
    //! In radians a sample. An offset a little beyond the profile's is still followed.
    double most_frequency() const
    {
        return M_PI * (1.1 * max_carrier_offset +
                       0.1 / static_cast<double>(std::max<std::size_t>(1, preamble)));
    }
    std::size_t training() const { return preamble + header; }
    //! What is cut out of the stream.
    std::size_t cut_samples() const { return model_samples() + 2 * slack; }

    std::size_t symbols = 0;
    std::size_t preamble = 0; //!< known symbols at the start
    std::size_t header = 0;   //!< known ones that follow, once it has been decoded
    bool open_start = false;  //!< unknown symbols come before the first
    bool open_end = false;    //!< unknown symbols follow the last, and not silence
    //! Of an open burst: symbols at its start and at its end whose samples do not count.
    std::pair<std::size_t, std::size_t> unheard{};
    //! If the known symbols repeat after so many, they show a ghost of each path that far
    //! off.
    std::size_t known_period = 0;
    std::size_t longest_channel = 0;
    std::size_t lead = 0;          //!< taps estimated before the first strong one
    std::size_t window = 0;        //!< taps estimated in all
    std::size_t slack = 0;         //!< samples at each end, for the time scale
    double symbol_power = 1;       //!< the alphabet's
    double least_distance = 2;     //!< between two of its points
    double max_carrier_offset = 0; //!< in cycles a symbol
    //! Of white noise after the front filter, by lag, where its density is 1.
    waveform white_covariance;
    double noise_share = 1; //!< the first of those: the share of the band that passes
    waveform pulse;         //!< after that filter
    std::size_t pulse_peak = 0;
};

//! What is believed of each of a burst's symbols. A known one has no variance.
struct symbol_belief {
    waveform mean;
    std::vector<float> variance;
};

//! Taps over a window of delays: one row, or one for each knot along a burst.
using tap_table = std::vector<waveform>;

//! One sensor's channel along a burst, and the samples that it should give.
struct channel_track {
    bool fading() const { return taps.size() > 1; }
    double snr() const { return energy / noise_var; } //!< of symbols of unit power
    std::size_t nearest_knot(std::size_t sample) const
    {
        return std::min(taps.size() - 1, (sample + spacing / 2) / spacing);
    }
    const waveform& taps_at(std::size_t sample) const
    {
        return taps[nearest_knot(sample)];
    }

    tap_table taps;          //!< they run straight from knot to knot
    std::size_t spacing = 1; //!< of the knots, in samples
    std::size_t begin = 0;   //!< the taps in use are [begin, end), and both are even
    std::size_t end = 0;
    //! Fading taps are not looked for outside these, unless a search is asked for.
    std::pair<std::size_t, std::size_t> allowed{ 0, SIZE_MAX };
    std::vector<float> power; //!< of each tap, over the burst
    double energy = 0;        //!< their sum
    //! How much more of the signal than of white noise a matched filter lets through.
    double peakiness = 1;
    double freedom = 0; //!< of fading taps: how many numbers the samples have settled

    double noise_var = 1; //!< of white noise with the density seen in the pulse's band
    //! What an equalizer should add to that for the taps' errors, at each knot.
    std::vector<double> error_var;

    waveform expected;               //!< each sample's mean
    std::vector<float> interference; //!< its variance, from the symbols' own
};

//! A burst's channel, as far as it decides what could be sent through it.
struct channel_quality {
    //! Es/N0 at even steps of frequency from 0 to the symbol rate, at a few times.
    std::vector<std::vector<float>> spectra;
    double usable = 1; //!< the share of the samples that are no outliers
};

using sensor_tracks = std::vector<channel_track>;

//! The one with the highest SNR.
std::size_t best_sensor(const sensor_tracks& tracks);

//! The taps that any sensor uses.
std::pair<std::size_t, std::size_t> tap_span(const sensor_tracks& tracks);

//! The samples that hold a burst with such taps. Before and after there may be another.
std::pair<std::size_t, std::size_t>
burst_span(const burst_geometry& burst, std::size_t first_tap, std::size_t end_tap);
std::pair<std::size_t, std::size_t> burst_span(const burst_geometry& burst,
                                               const sensor_tracks& tracks);

//! As the equalizers take them: two sub-channels for each sensor.
channel as_channel(const sensor_streams& taps, const std::vector<double>& noise_var);
waveform
as_subchannels(const sensor_streams& samples, std::size_t begin, std::size_t count);

} // namespace gr::sise
