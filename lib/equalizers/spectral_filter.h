// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "equalizers/planar_equalizer.h"
#include "model/fft.h"

#include <array>

namespace gr::sise {

/*!
 * The MMSE filter of unlimited length for symbols that share one variance, by FFT.
 *
 * Silence surrounds a frame, so a transform that is longer than its samples sees a
 * circular channel and no cyclic prefix is needed. Long frames go in overlapping blocks.
 */
class spectral_filter
{
public:
    void load(const rail& input);

    //! Extrinsic estimates of the loaded rail. \return their variance
    double run(const simd::complex_plane& mean, double variance, simd::estimates& out);

    //! After run(): how much of each earlier symbol is in an estimate, from lag 0 on.
    void response(std::vector<cfloat>& lags);

private:
    void plan(const whitened_channel& model, std::size_t symbols);
    //! Transforms `size` values from `first` on, with zeros outside the plane.
    void transform(const simd::complex_plane& from, std::ptrdiff_t first);
    std::ptrdiff_t block_start(std::size_t block) const;

    std::unique_ptr<fft> d_fft;
    std::uint64_t d_channel_id = 0;
    std::size_t d_symbols = 0;
    std::size_t d_guard = 0; //!< spoilt values at each end of a block
    std::size_t d_blocks = 0;
    std::size_t d_rail = 0;
    std::vector<cfloat> d_responses; //!< of each sub-channel
    std::vector<float> d_gain;       //!< their power, summed
    std::vector<float> d_weight;
    std::array<std::uint64_t, 2> d_frame_id{};
    std::array<std::vector<cfloat>, 2> d_matched; //!< the matched filter's spectra
};

} // namespace gr::sise
