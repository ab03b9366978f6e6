// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/signal_model.h"
#include "model/fft.h"
#include "simd/carrier_bank.h"

namespace gr::sise {

/*!
 * Correlates with the preamble at every carrier offset, and gathers the energy of all
 * the delays that a channel could span, on all sensors. Scores are relative to the
 * samples' own power, so neither level nor DC matters.
 *
 * The offsets are whole bins of the block's transform, so that one template, shifted,
 * serves for all. The correlation is worked out at one delay a symbol, which holds its
 * energy to within a quarter of the pulse's rolloff.
 */
class preamble_search
{
public:
    //! \param both_ways whether to search for the preamble's conjugate too
    preamble_search(const burst_geometry& burst,
                    const waveform& preamble,
                    bool both_ways);

    struct candidate {
        std::size_t offset; //!< of the first delay, in the block
        float score;        //!< 1 is what noise seldom reaches
        double frequency;   //!< radians a sample
        bool inverted;      //!< it is the preamble's conjugate that matches
    };

    std::size_t block_size() const { return d_fft.size(); }
    //! Offsets that one block covers.
    std::size_t hop() const { return d_groups * d_group; }
    //! Delays whose energy is gathered, in samples.
    std::size_t delays() const { return d_window_groups * d_group; }
    //! Samples of the preamble before, and in, the part that is searched for. A
    //! candidate's offset is that part's.
    std::size_t skipped() const { return 2 * d_skipped; }
    std::size_t searched() const { return 2 * d_symbols; }
    //! Samples by which that offset may be wrong either way, beyond the delays.
    std::size_t ambiguity() const { return d_periodic ? d_symbols : 0; }
    //! Samples that a candidate's score depends on.
    std::size_t extent() const { return d_shape.size() + delays(); }

    //! \param block near unit level, and without DC \return those with a score over 1
    const std::vector<candidate>& scan(const sensor_streams& block);

    struct path {
        std::size_t position; //!< where the first symbol's pulse peaks on it
        double energy;        //!< gathered from all paths, over the samples' own
    };

    //! The first strong one. \param samples at 0 Hz, in which the preamble starts from
    //! `offset` on
    path
    first_path(const sensor_streams& samples, std::size_t offset, bool inverted) const;

private:
    struct carrier {
        double frequency; //!< radians a sample
        bool inverted;
    };
    struct sensor {
        waveform spectrum;
        waveform local_sums;       //!< the spectrum of the correlation with a run of ones
        std::vector<float> scales; //!< one over the power, at each group of offsets
    };

    void add_carriers(const burst_geometry& burst, const waveform& shape, bool inverted);
    waveform spectrum_of(const waveform& samples);
    bool load(const waveform& block, sensor& to);

    std::size_t d_skipped; //!< symbols of the preamble before those that are used
    std::size_t d_symbols;
    bool d_periodic;       //!< they are predictable
    waveform d_plain;      //!< those through the pulse
    waveform d_shape;      //!< the same, with a flat spectrum
    std::size_t d_longest; //!< samples
    double d_caution;
    std::size_t d_group; //!< delays that are summed and then treated as one
    std::size_t d_window_groups;
    fft d_fft;
    std::size_t d_groups;
    double d_noise_score; //!< of one delay, in noise of unit power
    std::vector<carrier> d_carriers;
    //! For the shape, and perhaps for its conjugate or for both a sample late.
    std::vector<simd::carrier_bank> d_banks;
    waveform d_boxcar; //!< the spectrum of as many ones

    std::vector<sensor> d_sensors;
    simd::aligned_floats d_work;
    std::vector<float> d_best;
    std::vector<std::uint32_t> d_best_hypothesis;
    std::vector<std::pair<std::complex<double>, double>> d_running; //!< sum, and energy
    std::vector<candidate> d_found;
};

} // namespace gr::sise
