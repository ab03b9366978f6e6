// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/segments.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/segments.cc"
#include <hwy/foreach_target.h>
#include "simd/ops-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

//! Transposes four floats by four.
HWY_INLINE void
transpose(const float* from, std::size_t from_stride, float* to, std::size_t to_stride)
{
#if HWY_TARGET == HWY_SCALAR
    for (std::size_t i = 0; i < 4; ++i) {
        for (std::size_t j = 0; j < 4; ++j) {
            to[j * to_stride + i] = from[i * from_stride + j];
        }
    }
#else
    const hn::FixedTag<float, 4> four;
    const auto a = hn::LoadU(four, from);
    const auto b = hn::LoadU(four, from + from_stride);
    const auto c = hn::LoadU(four, from + 2 * from_stride);
    const auto d = hn::LoadU(four, from + 3 * from_stride);
    const auto ac_low = hn::InterleaveLower(four, a, c);
    const auto ac_high = hn::InterleaveUpper(four, a, c);
    const auto bd_low = hn::InterleaveLower(four, b, d);
    const auto bd_high = hn::InterleaveUpper(four, b, d);
    hn::StoreU(hn::InterleaveLower(four, ac_low, bd_low), four, to);
    hn::StoreU(hn::InterleaveUpper(four, ac_low, bd_low), four, to + to_stride);
    hn::StoreU(hn::InterleaveLower(four, ac_high, bd_high), four, to + 2 * to_stride);
    hn::StoreU(hn::InterleaveUpper(four, ac_high, bd_high), four, to + 3 * to_stride);
#endif
}

//! Moves every step: by blocks where all 16 exist, else one at a time.
template <typename Mover>
HWY_INLINE void visit(const segmentation& layout, const Mover& mover)
{
    const auto rows = static_cast<std::ptrdiff_t>(layout.rows);
    constexpr auto row = static_cast<std::ptrdiff_t>(lanes);
    for (std::ptrdiff_t lane = 0; lane < row; lane += 4) {
        for (std::ptrdiff_t t = 0; t < rows; t += 4) {
            const std::ptrdiff_t corner = layout.first + lane * rows + t;
            if (HWY_LIKELY(corner >= layout.begin &&
                           corner + 3 * rows + 4 <= layout.end)) {
                mover.block(corner, t * row + lane, layout.rows);
                continue;
            }
            for (std::ptrdiff_t i = 0; i < 4; ++i) {
                for (std::ptrdiff_t j = 0; j < 4; ++j) {
                    const std::ptrdiff_t step = corner + i * rows + j;
                    mover.single(step,
                                 (t + j) * row + lane + i,
                                 step >= layout.begin && step < layout.end);
                }
            }
        }
    }
}

struct row_writer {
    const float* steps;
    float* rows;
    float fill;

    HWY_INLINE void
    block(std::ptrdiff_t step, std::ptrdiff_t at, std::size_t stride) const
    {
        transpose(steps + step, stride, rows + at, lanes);
    }
    HWY_INLINE void single(std::ptrdiff_t step, std::ptrdiff_t at, bool exists) const
    {
        rows[at] = exists ? steps[step] : fill;
    }
};

struct row_reader {
    const float* rows;
    float* steps;

    HWY_INLINE void
    block(std::ptrdiff_t step, std::ptrdiff_t at, std::size_t stride) const
    {
        transpose(rows + at, lanes, steps + step, stride);
    }
    HWY_INLINE void single(std::ptrdiff_t step, std::ptrdiff_t at, bool exists) const
    {
        if (exists) {
            steps[step] = rows[at];
        }
    }
};

void to_rows(const float* steps, const segmentation& layout, float fill, float* rows)
{
    visit(layout, row_writer{ steps, rows, fill });
}

void from_rows(const float* rows, const segmentation& layout, float* steps)
{
    visit(layout, row_reader{ rows, steps });
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(to_rows);
HWY_EXPORT(from_rows);

void to_rows(const float* steps, const segmentation& layout, float fill, float* rows)
{
    HWY_DYNAMIC_DISPATCH(to_rows)(steps, layout, fill, rows);
}

void from_rows(const float* rows, const segmentation& layout, float* steps)
{
    HWY_DYNAMIC_DISPATCH(from_rows)(rows, layout, steps);
}

} // namespace gr::sise::simd
#endif
