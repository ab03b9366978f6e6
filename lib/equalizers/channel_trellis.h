// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/whitened.h"
#include "simd/bcjr.h"

#include <cmath>
#include <optional>

namespace gr::sise {

//! Of a trellis with this memory, on all rails; infinity if it is past the limits.
double count_branches(const whitened_channel& model, std::size_t memory);

inline bool trellis_fits(const whitened_channel& model, std::size_t memory)
{
    return std::isfinite(count_branches(model, memory));
}

//! The BCJR over the trellis of a channel with unit noise.
class channel_trellis
{
public:
    /*!
     * \param divided how many of the last sub-channels divide the likelihood instead of
     *        multiplying it
     */
    void build(const simd::alphabet& points,
               const simd::tap_rows& taps,
               std::size_t divided = 0);

    //! \param samples for each sub-channel: one for each symbol, and any of the tail
    void run(const rail_samples& samples,
             const simd::bit_planes& prior,
             simd::bit_planes& extrinsic);

private:
    void observe(const simd::plane& samples, std::size_t p, bool imaginary);

    simd::tap_rows d_taps;
    std::size_t d_divided = 0;
    bool d_complex = false;
    std::complex<double> d_rest; //!< point 0
    std::optional<simd::trellis> d_trellis;
    std::vector<double> d_outputs;
    std::vector<std::uint32_t> d_order;
    std::vector<std::uint32_t> d_next;
    std::vector<std::uint32_t> d_label;
    std::vector<simd::plane> d_observed;
    simd::bcjr_job d_job;
    simd::aligned_floats d_work;
};

} // namespace gr::sise
