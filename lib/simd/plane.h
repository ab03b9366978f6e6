// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/align/aligned_allocator.hpp>

#include <algorithm>
#include <vector>

namespace gr::sise::simd {

//! Floats in a row: the widest vector. Narrower targets take a row in several steps.
constexpr std::size_t lanes = 16;

using aligned_floats =
    std::vector<float, boost::alignment::aligned_allocator<float, lanes * sizeof(float)>>;

constexpr std::size_t round_up(std::size_t value, std::size_t step)
{
    return (value + step - 1) / step * step;
}

//! Room for `count` floats in a buffer that only grows. The contents are undefined.
inline float* scratch(aligned_floats& buffer, std::size_t count)
{
    if (buffer.size() < count) {
        buffer.resize(count);
    }
    return buffer.data();
}

/*!
 * An aligned sequence with zeros on both sides, so that filters need no edge cases and
 * loops no remainder: a kernel may read and write up to `slack` floats past the margin.
 */
class plane
{
public:
    static constexpr std::size_t slack = 12 * lanes;

    //! Leaves the values undefined and `margin` zeros on each side.
    void reset(std::size_t size, std::size_t margin = 0)
    {
        d_size = size;
        d_margin = round_up(margin, lanes);
        std::fill_n(scratch(d_storage, size + 2 * d_margin + slack), d_margin, 0.0F);
        clear_tail();
    }

    //! Restores the zeros after a kernel has written whole vectors.
    void clear_tail() { std::fill_n(data() + d_size, d_margin + slack, 0.0F); }

    void fill(float value) { std::fill_n(data(), d_size, value); }

    float* data() { return d_storage.data() + d_margin; }
    const float* data() const { return d_storage.data() + d_margin; }
    float& operator[](std::size_t i) { return data()[i]; }
    float operator[](std::size_t i) const { return data()[i]; }
    std::size_t size() const { return d_size; }

private:
    aligned_floats d_storage;
    std::size_t d_size = 0;
    std::size_t d_margin = 0;
};

//! Real and imaginary parts apart. `im` is unused where the values are real.
struct complex_plane {
    plane re;
    plane im;
};

} // namespace gr::sise::simd
