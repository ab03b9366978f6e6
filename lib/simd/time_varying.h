// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/feedback.h"

#include <complex>

namespace gr::sise::simd {

//! A row for each sub-channel, whose noise has unit variance.
using tap_rows = std::vector<std::vector<std::complex<double>>>;

//! The samples n - before to n + after, from which symbol n is estimated.
struct filter_window {
    std::size_t before = 0;
    std::size_t after = 0;
    bool feedback = false; //!< past symbols are left to a feedback filter

    std::size_t length() const { return before + after + 1; }
    //! Symbols the filter has to suppress or find, counted back from n + after.
    std::size_t unknowns(std::size_t memory) const
    {
        return length() + (feedback ? 0 : memory);
    }
    std::size_t margin(std::size_t memory) const
    {
        return std::max(before + memory, after);
    }
};

struct time_varying_job {
    const alphabet& points;
    const tap_rows& taps;
    filter_window window;
    const std::vector<complex_plane>& samples;
    const soft_symbols& soft;
};

//! Designs and applies the exact MMSE filter of every symbol, a symbol to a lane.
void filter_time_varying(const time_varying_job& job,
                         aligned_floats& work,
                         estimates& out,
                         feedback_taps& feedback);

} // namespace gr::sise::simd
