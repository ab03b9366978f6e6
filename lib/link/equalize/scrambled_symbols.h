// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "equalizers/gaussian_belief.h"
#include "link/signal_model.h"

namespace gr::sise {

//! A Gaussian look at each symbol.
struct symbol_estimates {
    waveform value;
    std::vector<float> variance;
};

/*!
 * The prior of a run of symbols. Those that carry data are points of one alphabet, each
 * turned by an angle of its own. The others are Gaussian, or known.
 */
class scrambled_symbols : public symbol_prior
{
public:
    /*!
     * \param others of all symbols; it does not count at the places of data
     * \param places in order, and \param turns for each of them
     */
    scrambled_symbols(symbol_belief others,
                      const waveform& points,
                      std::vector<std::uint32_t> places,
                      waveform turns);

    //! The data's priors, a value for each place. They start at 0.
    simd::bit_planes& llrs() { return d_llrs; }
    const std::vector<std::uint32_t>& places() const { return d_places; }

    //! Under the priors, and under these estimates unless they are null.
    symbol_belief believe(const symbol_estimates* seen);

    //! Each bit's extrinsic LLR, laid out as llrs() is.
    void demap(const symbol_estimates& seen, simd::bit_planes& extrinsic);

    //! The estimate of the data symbol at this one of places(), without its turn.
    cfloat unscrambled(const symbol_estimates& seen, std::size_t index) const;

    //! Chooses the symbols that soften() is about.
    void select(std::size_t first, std::size_t count);
    double soften(const simd::estimates* seen,
                  std::size_t margin,
                  simd::soft_symbols& out) override;

private:
    template <typename Look>
    void unscramble(Look look);
    void select_all(const symbol_estimates* seen);
    template <typename Put>
    void soften_data(bool seen, Put put);

    symbol_belief d_others;
    simd::alphabet d_points;
    float d_deviation = 1;
    std::vector<std::uint32_t> d_places;
    waveform d_turns;
    simd::bit_planes d_llrs;

    std::size_t d_first = 0; //!< of the selected symbols
    std::size_t d_count = 0;
    std::size_t d_first_data = 0; //!< and of the data among them
    std::size_t d_data = 0;
    simd::bit_planes d_selected;
    simd::estimates d_seen;
    simd::soft_symbols d_soft;
};

} // namespace gr::sise
