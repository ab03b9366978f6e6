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
        d_values.resize(2 * length);
    }

    void set(std::size_t k, std::complex<double> tap)
    {
        d_values[k] = static_cast<float>(tap.real());
        d_values[d_length + k] = static_cast<float>(tap.imag());
    }

    std::size_t size() const { return d_length; }
    const float* re() const { return d_values.data(); }
    const float* im() const { return re() + d_length; }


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
        d_real_terms.clear();
        d_complex_terms.clear();
    }

    //! Adds the sum over k of taps[k] * input[n + first + k].
    void add(const complex_plane& input, std::ptrdiff_t first, const split_taps& taps)
    {
        if (d_complex) {
            d_complex_terms.push_back({ input.re.data() + first,
                                        input.im.data() + first,
                                        taps.re(),
                                        taps.im(),
                                        taps.size() });
        } else {
            d_real_terms.push_back({ input.re.data() + first, taps.re(), taps.size() });
        }
    }

    //! \param margin of zeros on each side of the result
    void run(std::size_t count, complex_plane& out, std::size_t margin = 0) const
    {
        out.re.reset(count, margin);
        if (d_complex) {
            out.im.reset(count, margin);
            complex_filter_sum(d_complex_terms, out);
        } else {
            filter_sum(d_real_terms, 0.0F, out.re);
        }
    }

private:
    bool d_complex = false;
    std::vector<filter_term> d_real_terms;
    std::vector<complex_term> d_complex_terms;
};

} // namespace gr::sise::simd
