// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/time_varying.h"

#include <gnuradio/sise/channel.h>
#include <gnuradio/sise/modulation.h>

namespace gr::sise {

//! A noise variance of 0 is read as this SNR, which float arithmetic can still carry.
constexpr double highest_snr = 1e6;

//! The points at unit variance. \return the deviation that they were divided by
double
make_alphabet(const std::vector<cfloat>& points, bool complex, simd::alphabet& out);

/*!
 * The problem in the one form that the equalizers solve: symbols of unit variance,
 * through sub-channels with unit noise, either all real or all complex.
 *
 * A real alphabet on a complex sub-channel gives two real ones. A square constellation
 * on taps that are real up to a phase gives two independent real problems, the rails;
 * rail 0 carries the first half of each symbol's bits.
 */
struct whitened_channel {
    whitened_channel(const channel& path, const modulation& points, bool complex_samples);

    //! One real sequence, as a mix of the parts of a received sub-channel.
    struct source {
        std::size_t subchannel;
        float from_re;
        float from_im;
    };

    std::size_t memory() const { return taps[0].size() - 1; }

    std::uint64_t id; //!< differs between any two of these objects' contents
    simd::alphabet points;
    simd::tap_rows taps;   //!< without the zeros that all sub-channels start or end with
    std::size_t delay = 0; //!< zeros left out at the start
    std::size_t rails = 1;
    //! By rail, then sub-channel, then real and imaginary part when complex.
    std::vector<source> sources;
};

using rail_samples = std::vector<simd::complex_plane>;

struct whitened_frame {
    explicit whitened_frame(whitened_channel path) : model(std::move(path)) {}

    //! \param values the received sub-channels taking turns, as floats
    void load(const float* values,
              bool complex_values,
              std::size_t subchannels,
              std::size_t symbol_count);

    whitened_channel model;
    std::uint64_t id = 0; //!< differs between any two loads
    std::size_t symbols = 0;
    std::vector<rail_samples> rails;
};

} // namespace gr::sise
