// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/whitened.h"

#include <gnuradio/sise/equalizer.h>

namespace gr::sise {

//! One independent problem of a frame.
struct rail {
    const whitened_frame& frame;
    std::size_t index;

    const whitened_channel& model() const { return frame.model; }
    const simd::alphabet& points() const { return frame.model.points; }
    const rail_samples& samples() const { return frame.rails[index]; }
    std::size_t symbols() const { return frame.symbols; }
    //! Where bit j of symbol n of this rail is in the frame's LLRs.
    std::size_t position(std::size_t n, std::size_t j) const
    {
        return (n * model().rails + index) * points().bits + j;
    }
};

//! The base of the built-in equalizers, which work rail by rail on planes of LLRs.
class planar_equalizer : public equalizer
{
public:
    void equalize(const observation& frame, const float* prior, float* extrinsic) final;

protected:
    //! \param prior clipped, and zero where there is none
    virtual void equalize_rail(const rail& input,
                               const simd::bit_planes& prior,
                               simd::bit_planes& extrinsic) = 0;

    static void
    split_prior(const rail& input, const float* prior, simd::bit_planes& planes);

private:
    simd::bit_planes d_prior;
    simd::bit_planes d_extrinsic;
};

} // namespace gr::sise
