// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "equalizers/filter_length.h"
#include "equalizers/planar_equalizer.h"

namespace gr::sise {

//! Copies a plane, back to front if asked.
void copy_plane(const simd::plane& from,
                bool reversed,
                std::size_t margin,
                simd::plane& to);

//! The linear part of the LE and the DFE: MMSE filtering with the prior means cancelled.
class forward_filter
{
public:
    //! \param reversed runs from the frame's end; priors and results are then reversed
    forward_filter(filter_settings settings, bool feedback, bool reversed = false);

    void check(const whitened_channel& model) const;
    void run(const rail& input, const simd::bit_planes& prior);

    const simd::estimates& estimates() const { return d_estimates; }
    const simd::feedback_taps& feedback() const { return d_filter.feedback; }

private:
    void load(const rail& input);
    void filter(const rail& input);

    filter_settings d_settings;
    bool d_feedback;
    bool d_reversed;

    std::uint64_t d_channel_id = 0;
    std::pair<std::uint64_t, std::size_t> d_loaded{ 0, 0 }; //!< frame and rail
    double d_designed_for = -1;                             //!< variance
    simd::filter_window d_window;
    simd::tap_rows d_taps;
    rail_samples d_samples;
    //! The channel, negated and last tap first, and the samples less the means through
    //! it.
    std::vector<simd::split_taps> d_echoes;
    rail_samples d_residual;
    simd::split_taps d_unit;
    mmse_designer d_designer;
    mmse_filter d_filter;
    simd::filter_bank d_bank;
    std::vector<simd::filter_term> d_leakage;
    simd::soft_symbols d_soft;
    simd::estimates d_estimates;
    simd::aligned_floats d_work;
};

} // namespace gr::sise
