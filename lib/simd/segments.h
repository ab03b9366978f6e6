// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/plane.h"

/*
 * A recursion is serial in time, so its vector lanes are filled with segments of one
 * frame: row t holds step t of each of 16 segments. Every segment but the first starts
 * from a guess. It is then run again from where its predecessor ended, until it meets
 * its earlier run. Recursions forget quickly, so that costs little, and the result is
 * the serial one however slowly they do.
 */
namespace gr::sise::simd {

//! Rows needed for `steps` steps: a multiple of four, and at least `least`.
constexpr std::size_t segment_length(std::size_t steps, std::size_t least = 1)
{
    return round_up(std::max((steps + lanes - 1) / lanes, least), 4);
}

//! Which part of a sequence the rows hold, and which of its steps exist.
struct segmentation {
    std::size_t rows;
    std::ptrdiff_t first; //!< step in row 0 of lane 0; may be negative
    std::ptrdiff_t begin; //!< steps outside [begin, end) are not read or written
    std::ptrdiff_t end;
};

void to_rows(const float* steps, const segmentation& layout, float fill, float* rows);
void from_rows(const float* rows, const segmentation& layout, float* steps);

//! Lane l of each output row takes lane l - 1 of the input; lane 0 is left as it is.
inline void pass_to_next_lane(const float* from, std::size_t rows, float* to)
{
    for (std::size_t t = 0; t < rows; ++t) {
        std::copy_n(from + t * lanes, lanes - 1, to + t * lanes + 1);
    }
}

//! Lane l takes lane l + 1; the last lane is left as it is.
inline void pass_to_previous_lane(const float* from, std::size_t rows, float* to)
{
    for (std::size_t t = 0; t < rows; ++t) {
        std::copy_n(from + t * lanes + 1, lanes - 1, to + t * lanes);
    }
}

} // namespace gr::sise::simd
