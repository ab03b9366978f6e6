// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/filter.h"

#include <complex>

namespace gr::sise::simd {

//! Taps in the form that filter_sum() takes.
class split_taps
{
public:
    void resize(std::size_t length)
    {
        d_length = length;
        d_values.resize(3 * length);
    }

    void set(std::size_t k, std::complex<double> tap)
    {
        d_values[k] = static_cast<float>(tap.real());
        d_values[d_length + k] = static_cast<float>(tap.imag());
        d_values[2 * d_length + k] = -d_values[d_length + k];
    }

    std::size_t size() const { return d_length; }
    const float* re() const { return d_values.data(); }
    const float* im() const { return re() + d_length; }
    const float* minus_im() const { return im() + d_length; }

private:
    std::size_t d_length = 0;
    std::vector<float> d_values;
};

//! A sum of filters over planes that are all real or all complex.
class filter_bank
{
public:
    void start(bool complex)
    {
        d_complex = complex;
        d_re.clear();
        d_im.clear();
    }

    //! Adds the sum over k of taps[k] * input[n + first + k].
    void add(const complex_plane& input, std::ptrdiff_t first, const split_taps& taps)
    {
        d_re.push_back({ input.re.data() + first, taps.re(), taps.size() });
        if (d_complex) {
            d_re.push_back({ input.im.data() + first, taps.minus_im(), taps.size() });
            d_im.push_back({ input.re.data() + first, taps.im(), taps.size() });
            d_im.push_back({ input.im.data() + first, taps.re(), taps.size() });
        }
    }

    //! \param margin of zeros on each side of the result
    void run(std::size_t count, complex_plane& out, std::size_t margin = 0) const
    {
        out.re.reset(count, margin);
        filter_sum(d_re, 0.0F, out.re);
        if (d_complex) {
            out.im.reset(count, margin);
            filter_sum(d_im, 0.0F, out.im);
        }
    }

private:
    bool d_complex = false;
    std::vector<filter_term> d_re;
    std::vector<filter_term> d_im;
};

} // namespace gr::sise::simd
