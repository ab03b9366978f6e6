// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/plane.h"

#include <gnuradio/sise/types.h>

#include <cstdint>

/*
 * Correlating with one template at many carrier offsets takes an inverse transform for
 * each. Here each lane holds a carrier, so the transforms need no shuffles, and the
 * products before them and the sums of energy after them are fused in. That measured five
 * times as fast as FFTW between VOLK's kernels.
 */
namespace gr::sise::simd {

//! A template's spectrum, shifted by each multiple of `spacing` bins from -side to side.
struct carrier_bank {
    /*!
     * \param spectrum of a power of two of bins, at least 256
     * \param means for each carrier, the lowest first: what is taken off the template
     */
    carrier_bank(const std::vector<cfloat>& spectrum,
                 std::size_t spacing,
                 const std::vector<cfloat>& means);

    std::size_t half; //!< of the bins: the correlation is made at every second delay
    std::size_t carriers;
    //! Bin k of carrier c is at places[k] + c.
    std::vector<std::uint32_t> places;
    std::vector<float> re;
    std::vector<float> im;
    std::vector<float> mean_re;
    std::vector<float> mean_im;
    std::vector<cfloat> twiddles;
};

struct carrier_job {
    struct sensor {
        const cfloat* spectrum;
        const cfloat* local_sums; //!< folded to half: that of the correlation with ones
        const float* scales;      //!< for each window
    };
    std::vector<sensor> sensors;
    std::size_t group;  //!< correlations whose energies are added first; a power of two
    std::size_t window; //!< groups that are then added
    std::size_t windows;
};

//! Where a window's scaled energy on some carrier is above `best`, that takes its place,
//! and `first_number` plus the carrier's goes into `numbers`.
void search_carriers(const carrier_bank& bank,
                     const carrier_job& job,
                     std::uint32_t first_number,
                     float* best,
                     std::uint32_t* numbers,
                     aligned_floats& work);

} // namespace gr::sise::simd
