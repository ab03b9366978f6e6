// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/filter.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/filter.cc"
#include <hwy/foreach_target.h>
#include "simd/ops-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

// Enough sums in flight to hide the multiplier's latency, within the register file.
constexpr std::size_t unroll = width == lanes ? 8 : 6;

HWY_INLINE void accumulate(const filter_term& term, std::size_t n, vec (&sums)[unroll])
{
    // Taps a vector apart read the same vectors, shifted by one. Sharing them halves
    // the loads, which straddle cache lines and would otherwise set the pace.
    for (std::size_t phase = 0; phase < std::min(width, term.length); ++phase) {
        const float* input = term.input + n + phase;
        vec window[unroll];
        for (std::size_t j = 0; j + 1 < unroll; ++j) {
            window[j] = load(input + j * width);
        }
        for (std::size_t k = phase; k < term.length; k += width, input += width) {
            const vec tap = all(term.taps[k]);
            window[unroll - 1] = load(input + (unroll - 1) * width);
            for (std::size_t j = 0; j < unroll; ++j) {
                sums[j] = hn::MulAdd(tap, window[j], sums[j]);
            }
            for (std::size_t j = 0; j + 1 < unroll; ++j) {
                window[j] = window[j + 1];
            }
        }
    }
}

void filter_sum(const std::vector<filter_term>& terms, float offset, plane& out)
{
    float* output = out.data();
    for (std::size_t n = 0; n < out.size(); n += unroll * width) {
        vec sums[unroll];
        for (auto& sum : sums) {
            sum = all(offset);
        }
        for (const auto& term : terms) {
            accumulate(term, n, sums);
        }
        for (std::size_t j = 0; j < unroll; ++j) {
            store(sums[j], output + n + j * width);
        }
    }
    out.clear_tail();
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(filter_sum);

void filter_sum(const std::vector<filter_term>& terms, float offset, plane& out)
{
    HWY_DYNAMIC_DISPATCH(filter_sum)(terms, offset, out);
}

} // namespace gr::sise::simd
#endif
