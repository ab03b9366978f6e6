// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/api.h>

#include <cstddef>
#include <vector>

namespace gr::sise {

//! What one equalizer was given and what it gave back.
struct exchange {
    const float* prior; //!< null for none
    const float* extrinsic;
};

/*!
 * \brief The SISE combiner: what is new in the equalizers' outputs, as the next prior.
 *
 * Each extrinsic sequence is scaled by (1 - rho) / (1 + rho), rho being its estimated
 * noise correlation with its prior. Several are then whitened together and summed.
 * One thread at a time.
 */
class SISE_API decorrelator
{
public:
    /*!
     * \param count LLRs in every sequence, and in out
     * \return rho of each branch, valid until the next call
     */
    const std::vector<float>&
    combine(const std::vector<exchange>& branches, std::size_t count, float* out);

private:
    std::vector<float> d_rho;
    std::vector<float> d_weights;
};

} // namespace gr::sise
