// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "study/trial.h"

#include <array>

namespace gr::sise {

//! Bits a symbol that an alphabet carries without ISI, at a linear SNR.
SISE_API double alphabet_information(const modulation& points, double snr);

/*!
 * The channel's information rate for equally likely symbols, in bits a symbol.
 *
 * By the chain rule it is the area under MAP's transfer curve for priors that are
 * either certain or erased. So it needs a trellis that MAP accepts.
 */
SISE_API double information_rate(const trial_setup& setup, std::size_t frames);

//! Branches of the channel's trellis, on all rails; infinity where MAP is refused.
SISE_API double trellis_branches(const trial_setup& setup);

//! Mutual information between bits and their LLRs, which need not be true ones.
class information_meter
{
public:
    void add(const std::vector<float>& llr, const std::vector<std::uint8_t>& bits);
    double bits() const;

private:
    static constexpr std::size_t bins = 96;
    std::array<std::array<double, 2>, bins> d_counts{};
};

} // namespace gr::sise
