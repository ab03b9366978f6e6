// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/peak.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/peak.cc"
#include <hwy/foreach_target.h>
#include "simd/ops-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

double exercise_multipliers(std::size_t rounds)
{
    // More than two multipliers of five cycles each can have in flight.
    constexpr std::size_t chains = 12;
    const vec half = all(0.5F);
    vec values[chains];
    for (std::size_t j = 0; j < chains; ++j) {
        values[j] = all(static_cast<float>(j + rounds % 2 + 2));
    }
    for (std::size_t round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
        for (auto& value : values) {
            value = hn::MulAdd(value, half, half);
        }
    }
    // Each value has settled at 1, which the compiler cannot know.
    double sum = 0;
    for (const auto& value : values) {
        sum += total(value);
    }
    return sum * static_cast<double>(rounds);
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(exercise_multipliers);

double exercise_multipliers(std::size_t rounds)
{
    return HWY_DYNAMIC_DISPATCH(exercise_multipliers)(rounds);
}

} // namespace gr::sise::simd
#endif
