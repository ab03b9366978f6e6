// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/equalize/scrambled_symbols.h"
#include "serial/frame/serial_mode.h"

namespace gr::sise {

//! Between the bits that a run of a mode's symbols sends, and those symbols.
class symbol_mapping
{
public:
    /*!
     * \param first a symbol at which a word starts, as one does after the last
     * \param others as for scrambled_symbols, of the whole run
     * \param live the part of it that may hold data
     */
    symbol_mapping(const serial_mode& mode,
                   bool opened,
                   std::int64_t first,
                   const symbol_belief& others,
                   std::pair<std::size_t, std::size_t> live);

    scrambled_symbols& symbols() { return d_symbols; }
    std::int64_t first_bit() const { return d_first_bit; }
    std::size_t bits() const { return d_priors.size(); }

    //! An LLR for each of the run's bits.
    void set_priors(std::vector<float> llrs);
    //! Their extrinsic LLRs.
    std::vector<float> demap(const symbol_estimates& seen);

    //! After demap(): the Walsh words' log-likelihood, less a constant; 0 without them.
    double word_evidence() const { return d_word_evidence; }

private:
    struct carried {
        std::uint32_t bit; //!< the word's first, in the run
        std::uint8_t flips;
        std::uint8_t chip;
    };

    scrambled_symbols lay_out(bool opened,
                              std::int64_t first,
                              const symbol_belief& others,
                              std::pair<std::size_t, std::size_t> live);
    std::vector<float> despread();

    const serial_mode& d_mode;
    std::int64_t d_first_bit;
    std::vector<carried> d_data;
    std::vector<float> d_priors;
    scrambled_symbols d_symbols;
    simd::bit_planes d_extrinsic;
    double d_word_evidence = 0;
};

} // namespace gr::sise
