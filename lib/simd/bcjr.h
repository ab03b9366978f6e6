// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/plane.h"

#include <cstdint>

namespace gr::sise::simd {

/*!
 * A trellis that starts in state 0 and stays there on input 0. Branches with the same
 * output share a label, and so the cost of its likelihood.
 */
class trellis
{
public:
    /*!
     * Branch s * 2^input_bits + x leaves state s on input x. Every state must have as
     * many branches coming in as going out.
     *
     * \param dimensions values observed at each step
     * \param points `dimensions` values for each label, seen in Gaussian noise of unit
     *        variance. If empty, a label is `dimensions` bits, seen as their LLRs.
     */
    trellis(std::size_t input_bits,
            const std::vector<std::uint32_t>& next,
            const std::vector<std::uint32_t>& label,
            std::size_t dimensions,
            std::vector<float> points = {});

    //! Each is an index times `lanes`.
    struct branch {
        std::uint32_t state; //!< at the far end
        std::uint32_t label;
        std::uint32_t input;
    };

    std::size_t input_bits;
    std::size_t states;
    std::size_t dimensions;
    std::size_t labels;
    std::vector<float> points;
    std::vector<float> bias; //!< minus half of each point's energy
    std::vector<branch> outgoing;
    std::vector<branch> incoming;
    //! Whether the state is the last two or more binary inputs, the newest in its lowest
    //! bit.
    bool shifts;
};

struct bcjr_job {
    std::size_t steps = 0;
    std::size_t inputs = 0; //!< the steps after these have input 0, and no prior
    bool ends_in_zero = false;
    std::vector<const float*> observed; //!< `steps` values for each dimension
    std::vector<const float*> prior;    //!< `inputs` LLRs for each input bit
    std::vector<float*> input_llr;      //!< extrinsic, for each input bit
    std::vector<float*> label_llr;      //!< extrinsic, for each label bit; or none
};

/*!
 * A frame of more than 32 times this many steps goes in pieces, which bounds the memory.
 * The forward recursion runs through them all. The backward one starts afresh about
 * this far beyond each piece, where it has long forgotten its start.
 */
constexpr std::size_t short_look_ahead = 256; //!< up to 64 states
constexpr std::size_t long_look_ahead = 768;

/*!
 * The exact forward-backward algorithm, on probabilities. A piece whose evidence
 * conflicts beyond the range of a float is done again on logarithms.
 */
void run_bcjr(const trellis& graph, const bcjr_job& job, aligned_floats& work);

} // namespace gr::sise::simd
