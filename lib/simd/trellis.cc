// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/bcjr.h"

namespace gr::sise::simd {

trellis::trellis(std::size_t input_bits,
                 const std::vector<std::uint32_t>& next,
                 const std::vector<std::uint32_t>& label,
                 std::size_t dimensions,
                 std::vector<float> label_points)
    : input_bits(input_bits),
      states(next.size() >> input_bits),
      dimensions(dimensions),
      labels(label_points.empty() ? std::size_t{ 1 } << dimensions
                                  : label_points.size() / dimensions),
      points(std::move(label_points)),
      bias(labels),
      outgoing(next.size()),
      incoming(next.size()),
      shifts(input_bits == 1 && states >= 4)
{
    for (std::size_t i = 0; i < points.size(); ++i) {
        bias[i / dimensions] -= points[i] * points[i] / 2;
    }
    constexpr auto row = static_cast<std::uint32_t>(lanes);
    std::vector<std::size_t> arrived(states);
    for (std::uint32_t i = 0; i < next.size(); ++i) {
        const std::uint32_t state = i >> input_bits;
        const std::uint32_t input = i - (state << input_bits);
        shifts = shifts && next[i] == i % states;
        outgoing[i] = { next[i] * row, label[i] * row, input * row };
        incoming[(next[i] << input_bits) + arrived[next[i]]++] = { state * row,
                                                                   label[i] * row,
                                                                   input * row };
    }
}

} // namespace gr::sise::simd
