// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/clean/matrix_filter.h"
#include "link/equalize/scrambled_symbols.h"

#include <gnuradio/sise/equalizer.h>

namespace gr::sise {

/*!
 * A burst as the equalizers need it: without its preamble, its pilots turned into certain
 * symbols, its noise whitened, and cut into pieces over which the channel holds still.
 * What a piece's own taps leave out is cancelled by the symbols' means, and the rest of
 * it is counted as noise.
 */
class piecewise_frame
{
public:
    //! \param data the place of each symbol that is not known
    piecewise_frame(const burst_geometry& burst,
                    const modulation& points,
                    const std::vector<std::uint32_t>& data);

    //! What the stages before have made of a burst.
    struct estimate {
        const sensor_tracks& tracks;
        const symbol_belief& symbols;      //!< that the tracks' expected samples are for
        const sensor_streams& residual;    //!< the samples less those, and less outliers
        const matrix_filter* whitener;     //!< null for white and independent noise
        const std::vector<float>& weights; //!< of the samples; empty if all are 1
    };

    //! \param most_taps in symbols, that the equalizers can take; the rest are cancelled
    void load(const estimate& burst, std::size_t most_taps);

    const observation& typical() const { return d_pieces[d_used / 2].frame; }

    /*!
     * LLRs are those of the unknown symbols' bits.
     * \param decisions receives the equalizer's own, unless it is null
     */
    void equalize(equalizer& with,
                  const float* prior,
                  float* extrinsic,
                  std::uint8_t* decisions);

    /*!
     * Instead of equalize(), where no LLRs of one alphabet can describe the symbols: each
     * one's extrinsic estimate, as `fd-ep` makes it. All must have been given as data,
     * and the points as complex ones of unit variance.
     */
    void estimate_symbols(scrambled_symbols& prior,
                          int self_iterations,
                          symbol_estimates& out) const;

private:
    struct piece {
        observation frame;
        std::size_t first; //!< symbol of the burst
        std::size_t keep_begin;
        std::size_t keep_end;
    };
    //! Over a piece, for each sensor or each output of the whitener.
    struct piece_channel {
        sensor_streams taps;
        std::size_t delay = 0; //!< of the first of them
        std::vector<double> noise_var;
        std::vector<double> missed; //!< the energy that the taps leave out
    };

    std::size_t count_pieces(const estimate& burst, double variance) const;
    void weigh_symbols(const estimate& burst);
    piece_channel
    average(const estimate& burst, std::size_t begin, std::size_t end) const;
    void whiten(const estimate& burst, piece_channel& path) const;
    void load_piece(std::size_t index,
                    const estimate& burst,
                    const sensor_streams& residual,
                    const piece_channel& path);
    std::size_t boundary(std::size_t index) const;

    const burst_geometry& d_burst;
    modulation d_points;
    std::vector<std::int32_t> d_frame_index; //!< of each burst symbol; -1 if known
    std::size_t d_unknown;
    std::vector<piece> d_pieces;
    std::size_t d_used = 0;
    //! Of the noise, what outliers add on average. And by what to scale each symbol's
    //! LLRs.
    double d_outlier_noise = 0;
    std::vector<float> d_reliability;
    std::vector<float> d_prior;
    std::vector<float> d_extrinsic;
    std::vector<std::uint8_t> d_decisions;
};

} // namespace gr::sise
