// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/plane.h"

#include <memory>

// Between bit LLRs and symbols.
namespace gr::sise::simd {

constexpr std::size_t max_bits = 8;

//! Points of unit variance; point i carries the bits of i.
struct alphabet {
    std::size_t bits = 1;
    std::vector<float> re;
    std::vector<float> im;
    bool complex = false;
    bool antipodal = false; //!< exactly -1, +1
    float least_distance = 2;
    float diameter = 2; //!< the largest distance between two points
    //! If each half of the bits picks one coordinate: its levels, at the points' scale.
    std::shared_ptr<const alphabet> axis;
    bool imaginary_first = false;
};

//! A plane of LLRs for each bit of the symbol, the most significant first.
using bit_planes = std::vector<plane>;

inline void reset(bit_planes& planes, std::size_t bits, std::size_t symbols)
{
    planes.resize(bits);
    for (auto& llrs : planes) {
        llrs.reset(symbols);
    }
}

//! What is believed of each symbol. Outside the frame, mean and variance are 0.
struct soft_symbols {
    complex_plane mean;
    plane variance;
};

//! A Gaussian look at each symbol: point s has likelihood exp(-|value - s|^2 / spread).
struct estimates {
    complex_plane value;
    plane spread;
};

//! Mean and variance under the priors. \return the average variance
double soften(const alphabet& points,
              const bit_planes& prior,
              std::size_t margin,
              soft_symbols& out);

//! The same under priors and estimates together. \return the average variance
double soften(const alphabet& points,
              const bit_planes& prior,
              const estimates& seen,
              soft_symbols& out);

//! The exact demapper: each bit's extrinsic LLR, given the other bits' priors.
void demap(const alphabet& points,
           const bit_planes& prior,
           const estimates& seen,
           bit_planes& extrinsic);

} // namespace gr::sise::simd
