// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/equalize/scrambled_symbols.h"

namespace gr::sise {

scrambled_symbols::scrambled_symbols(symbol_belief others,
                                     const waveform& points,
                                     std::vector<std::uint32_t> places,
                                     waveform turns)
    : d_others(std::move(others)), d_places(std::move(places)), d_turns(std::move(turns))
{
    // Two opposite points are -1 and +1 turned, for which the kernels are quickest.
    const bool antipodal = points.size() == 2 && points[0] == -points[1];
    d_deviation = static_cast<float>(make_alphabet(
        antipodal ? waveform{ -1.0F, 1.0F } : points, !antipodal, d_points));
    if (antipodal) {
        d_deviation = std::abs(points[1]);
        for (cfloat& turn : d_turns) {
            turn *= points[1] / d_deviation;
        }
    }
    simd::reset(d_llrs, d_points.bits, d_places.size());
    for (simd::plane& bit : d_llrs) {
        bit.fill(0.0F);
    }
}

void scrambled_symbols::select(std::size_t first, std::size_t count)
{
    const auto begin = std::lower_bound(d_places.begin(), d_places.end(), first);
    d_first = first;
    d_count = count;
    d_first_data = begin - d_places.begin();
    d_data = std::lower_bound(begin, d_places.end(), first + count) - begin;
    simd::reset(d_selected, d_points.bits, d_data);
    for (std::size_t j = 0; j < d_points.bits; ++j) {
        std::copy_n(d_llrs[j].data() + d_first_data, d_data, d_selected[j].data());
    }
}

//! \param look gives a symbol's estimate and its variance
template <typename Look>
void scrambled_symbols::unscramble(Look look)
{
    d_seen.value.re.reset(d_data);
    d_seen.value.im.reset(d_data);
    d_seen.spread.reset(d_data);
    const float scale = 1 / d_deviation;
    for (std::size_t i = 0; i < d_data; ++i) {
        const auto [value, variance] = look(d_places[d_first_data + i]);
        const cfloat upright = scale * value * std::conj(d_turns[d_first_data + i]);
        d_seen.value.re[i] = upright.real();
        d_seen.value.im[i] = upright.imag();
        d_seen.spread[i] = scale * scale * variance;
    }
}

//! Calls put(symbol, mean, variance) for the selected data.
template <typename Put>
void scrambled_symbols::soften_data(bool seen, Put put)
{
    if (d_data == 0) {
        return;
    }
    seen ? simd::soften(d_points, d_selected, d_seen, d_soft)
         : simd::soften(d_points, d_selected, 0, d_soft);
    for (std::size_t i = 0; i < d_data; ++i) {
        const cfloat mean(d_soft.mean.re[i], d_points.complex ? d_soft.mean.im[i] : 0.0F);
        put(d_places[d_first_data + i],
            d_deviation * mean * d_turns[d_first_data + i],
            d_deviation * d_deviation * d_soft.variance[i]);
    }
}

double scrambled_symbols::soften(const simd::estimates* seen,
                                 std::size_t margin,
                                 simd::soft_symbols& out)
{
    out.mean.re.reset(d_count, margin);
    out.mean.im.reset(d_count, margin);
    out.variance.reset(d_count, margin);
    const auto put = [&](std::size_t n, cfloat mean, float variance) {
        out.mean.re[n - d_first] = mean.real();
        out.mean.im[n - d_first] = mean.imag();
        out.variance[n - d_first] = variance;
    };
    const auto look = [&](std::size_t n) {
        const std::size_t i = n - d_first;
        return std::pair(cfloat(seen->value.re[i], seen->value.im[i]), seen->spread[i]);
    };
    for (std::size_t n = d_first; n < d_first + d_count; ++n) {
        const cfloat mean = d_others.mean[n];
        const float variance = d_others.variance[n];
        if (seen != nullptr && variance > 0) {
            const auto [value, error] = look(n);
            const float gain = variance / (variance + error);
            put(n, mean + gain * (value - mean), gain * error);
        } else {
            put(n, mean, variance);
        }
    }
    if (seen != nullptr) {
        unscramble(look);
    }
    soften_data(seen != nullptr, put);
    float sum = 0;
    volk_32f_accumulator_s32f(&sum, out.variance.data(), static_cast<unsigned>(d_count));
    return sum / static_cast<double>(d_count);
}

void scrambled_symbols::select_all(const symbol_estimates* seen)
{
    select(0, d_others.mean.size());
    if (seen != nullptr) {
        unscramble([seen](std::size_t n) {
            return std::pair(seen->value[n], seen->variance[n]);
        });
    }
}

symbol_belief scrambled_symbols::believe(const symbol_estimates* seen)
{
    constexpr float least_variance = 1e-12F; // so that only a known symbol has none
    select_all(seen);
    symbol_belief belief = d_others;
    soften_data(seen != nullptr, [&](std::size_t n, cfloat mean, float variance) {
        belief.mean[n] = mean;
        belief.variance[n] = std::max(variance, least_variance);
    });
    return belief;
}

void scrambled_symbols::demap(const symbol_estimates& seen, simd::bit_planes& extrinsic)
{
    select_all(&seen);
    simd::demap(d_points, d_selected, d_seen, extrinsic);
}

cfloat scrambled_symbols::unscrambled(const symbol_estimates& seen,
                                      std::size_t index) const
{
    return seen.value[d_places[index]] * std::conj(d_turns[index]);
}

} // namespace gr::sise
