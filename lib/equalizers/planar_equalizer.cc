// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/planar_equalizer.h"

#include "model/checks.h"
#include "simd/sequences.h"
#include "simd/targets.h"

namespace gr::sise {

void planar_equalizer::split_prior(const rail& input,
                                   const float* prior,
                                   simd::bit_planes& planes)
{
    const std::size_t count = input.symbols();
    const std::size_t stride = input.position(1, 0) - input.position(0, 0);
    simd::reset(planes, input.points().bits, count);
    for (std::size_t j = 0; j < planes.size(); ++j) {
        if (prior == nullptr) {
            planes[j].fill(0.0F);
        } else {
            simd::take_column(prior + input.position(0, j),
                              stride,
                              1.0F,
                              max_llr,
                              count,
                              planes[j].data());
        }
    }
}

void planar_equalizer::equalize(const observation& frame,
                                const float* prior,
                                float* extrinsic)
{
    const std::size_t count = frame.symbols();
    if (count == 0) {
        refuse("the observation has no samples; load a frame first");
    }
    check(frame);
    const simd::flush_denormals flushing;
    const std::size_t stride = frame.modulation().bits_per_symbol();
    for (std::size_t index = 0; index < frame.whitened().model.rails; ++index) {
        const rail input{ frame.whitened(), index };
        split_prior(input, prior, d_prior);
        equalize_rail(input, d_prior, d_extrinsic);
        if (stride == 1) {
            std::copy_n(d_extrinsic[0].data(), count, extrinsic);
            continue;
        }
        if (stride == 2 && input.points().bits == 2) {
            simd::interleave(
                d_extrinsic[0].data(), d_extrinsic[1].data(), count, extrinsic);
            continue;
        }
        for (std::size_t j = 0; j < input.points().bits; ++j) {
            const float* from = d_extrinsic[j].data();
            float* to = extrinsic + input.position(0, j);
            for (std::size_t n = 0; n < count; ++n) {
                to[n * stride] = from[n];
            }
        }
    }
}

} // namespace gr::sise
