// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/track/varying_filter.h"

#include "model/convolution.h"

namespace gr::sise {
namespace {

//! Calls visit(knot, first sample, count, each sample's share) for every knot.
template <typename Visit>
void each_knot(const varying_filter& filter, Visit visit)
{
    const std::size_t spacing = filter.spacing;
    std::vector<float> triangle(2 * spacing);
    for (std::size_t i = 0; i < triangle.size(); ++i) {
        triangle[i] = static_cast<float>(std::min(i, 2 * spacing - i)) /
                      static_cast<float>(spacing);
    }
    for (std::size_t b = 0; b < filter.knots(); ++b) {
        const std::size_t first = b > 0 ? (b - 1) * spacing : 0;
        visit(b,
              first,
              std::min(filter.samples, (b + 1) * spacing) - first,
              &triangle[b > 0 ? 0 : spacing]);
    }
}

void convolve_from(const cfloat* in,
                   std::ptrdiff_t first,
                   const cfloat* taps,
                   std::size_t length,
                   std::size_t count,
                   cfloat* out)
{
    (first % 2 == 0 ? convolve_symbols
                    : fast_convolve)(in + first, taps, length, count, out);
}

} // namespace

void varying_filter::apply(const tap_table& taps, const cfloat* in, waveform& out) const
{
    if (taps.size() == 1) {
        out.resize(samples);
        convolve_from(in,
                      -static_cast<std::ptrdiff_t>(begin),
                      &taps[0][begin],
                      end - begin,
                      samples,
                      out.data());
        return;
    }
    out.assign(samples, 0.0F);
    waveform part(2 * spacing);
    each_knot(*this, [&](auto b, auto first, auto count, const float* shares) {
        convolve_from(in,
                      static_cast<std::ptrdiff_t>(first - begin),
                      &taps[b][begin],
                      end - begin,
                      count,
                      part.data());
        for (std::size_t i = 0; i < count; ++i) {
            out[first + i] += shares[i] * part[i];
        }
    });
}

void varying_filter::correlate(const waveform& weighted,
                               const cfloat* in,
                               tap_table& out) const
{
    out.resize(knots());
    waveform part(2 * spacing);
    each_knot(*this, [&](auto b, auto first, auto count, const float* shares) {
        for (std::size_t i = 0; i < count; ++i) {
            part[i] = shares[i] * weighted[first + i];
        }
        out[b].resize(std::max(out[b].size(), end));
        fast_correlate(
            part.data(), in + first - begin, count, end - begin, &out[b][begin]);
    });
}

std::vector<double> varying_filter::gather(const std::vector<float>& values) const
{
    std::vector<double> sums(knots());
    each_knot(*this, [&](auto b, auto first, auto count, const float* shares) {
        float sum = 0;
        volk_32f_x2_dot_prod_32f(&sum, shares, &values[first], count);
        sums[b] = sum;
    });
    return sums;
}

} // namespace gr::sise
