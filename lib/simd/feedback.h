// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/symbols.h"

namespace gr::sise::simd {

//! The weights of the last decisions in an estimate, the oldest first.
struct feedback_taps {
    std::size_t length = 0;
    //! When set, tap k of symbol n is at k * symbols + n.
    bool per_symbol = false;
    std::vector<float> re;
    std::vector<float> im;
};

struct feedback_job {
    const alphabet& points;
    const estimates& forward; //!< with the past symbols still in them
    const feedback_taps& taps;
    const bit_planes& prior;
    bool trusting; //!< takes its decisions for certain, as the classical DFE does
};

/*!
 * The feedback half of the soft DFE: subtracts its own decisions, and mixes the LLR
 * for "the past decisions are right" with a bounded one for "some are wrong".
 */
void run_feedback(const feedback_job& job, aligned_floats& work, bit_planes& extrinsic);

} // namespace gr::sise::simd
