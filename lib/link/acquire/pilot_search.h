// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/signal_model.h"
#include "model/fft.h"

#include <array>
#include <optional>

namespace gr::sise {

/*!
 * Finds known symbols that lie among unknown ones, once or over and over, on a channel
 * that may fade in the meantime.
 *
 * A pattern is cut into parts over which the channel holds still. Each is correlated at
 * every carrier offset, either way up, and their energies are added along each time
 * scale.
 */
class pilot_search
{
public:
    //! In samples: what scan() is given, and the starts that it covers.
    static constexpr std::size_t block_size = 4096;
    static constexpr std::size_t hop = 2880;

    //! \param band gives the pulse and the carrier's range
    explicit pilot_search(const burst_geometry& band);

    //! \param known 0 where a symbol is not; at most 480 \return the pattern's number
    std::size_t add(const waveform& known, bool periodic);

    //! \param block of each sensor, cleaned blindly
    void load(const sensor_streams& block);

    struct sighting {
        std::size_t offset; //!< of the pattern's first symbol, on the strongest path
        double frequency;   //!< in radians a sample, once the spectrum is upright
        bool inverted;
        double share; //!< of the samples' power that this path's symbols explain
    };

    //! The best, if noise would seldom do as well. A periodic pattern's is in mid-block.
    //! \param starts how many of the block's to try, of a pattern that is not periodic
    std::optional<sighting> scan(std::size_t number, std::size_t starts = hop);

private:
    struct part {
        std::size_t offset; //!< in samples
        std::size_t length;
        float known;       //!< symbols
        waveform spectrum; //!< twice in a row
    };
    struct pattern {
        std::size_t period; //!< in samples; 0 for none
        std::vector<part> parts;
    };
    struct sensor {
        std::array<waveform, 2> spectra; //!< upright and inverted
        std::vector<double> energy;      //!< up to each sample
    };

    std::vector<float> scales(const part& which, const sensor& from) const;
    void correlate(const part& which,
                   const std::vector<std::vector<float>>& scaled,
                   std::ptrdiff_t bin,
                   bool inverted,
                   std::vector<float>& scores);
    //! The best start and its weighted score.
    std::pair<std::size_t, float> gather(const pattern& which,
                                         std::size_t starts,
                                         const std::vector<std::vector<float>>& scores);

    const burst_geometry& d_band;
    fft d_fft;
    std::vector<pattern> d_patterns;
    std::vector<sensor> d_sensors;
    std::vector<float> d_work;
};

} // namespace gr::sise
