// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

// Loops over plain arrays, which need neither alignment nor slack.
namespace gr::sise::simd {

//! out = in * gain, within +-limit. NaN becomes 0. In place is allowed.
void scale(const float* in, float gain, float limit, std::size_t count, float* out);

//! out = a * gain_a + b * gain_b, each input and the sum clipped as LLRs are.
void mix(const float* a,
         float gain_a,
         const float* b,
         float gain_b,
         std::size_t count,
         float* out);

//! As scale(), of every `stride`th value.
void take_column(const float* in,
                 std::size_t stride,
                 float gain,
                 float limit,
                 std::size_t count,
                 float* out);

//! Likewise, from_re times such a value plus from_im times the next. All must be finite.
void project(const float* in,
             std::size_t stride,
             float from_re,
             float from_im,
             float limit,
             std::size_t count,
             float* out);

//! a[0], b[0], a[1], b[1] and so on.
void interleave(const float* a, const float* b, std::size_t count, float* out);

void reverse(const float* in, std::size_t count, float* out);

bool all_finite(const float* values, std::size_t count);

//! How many hard decisions these LLRs expect to be wrong: the sum of 1 / (1 + e^|L|).
double expected_errors(const float* llr, std::size_t count);

//! The largest min(|a|, |b|) among the places where the signs differ.
float largest_conflict(const float* a, const float* b, std::size_t count);

//! The paper's estimate of E(L | x = +1): half the gap between the means of each sign.
double conditional_mean(const float* llr, std::size_t count);

//! Sums over the places where two sequences agree in sign, with their means removed.
struct noise_sums {
    double aa = 0;
    double bb = 0;
    double ab = 0;
};
void add_noise_sums(const float* a,
                    double mean_a,
                    const float* b,
                    double mean_b,
                    std::size_t count,
                    noise_sums& sums);

//! The sequences whose inner products those sums are, for the form that VOLK sums.
void noise_terms(const float* a,
                 double mean_a,
                 const float* b,
                 double mean_b,
                 std::size_t count,
                 float* noise_a,
                 float* noise_b);

} // namespace gr::sise::simd
