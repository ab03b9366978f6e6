// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/symbols.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/symbols.cc"
#include <hwy/foreach_target.h>
#include "simd/symbols-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

//! The planes' addresses, which a vector store might otherwise be taken to change.
class symbol_inputs
{
public:
    symbol_inputs(const alphabet& points, const bit_planes& prior, const estimates* seen)
        : d_re(seen != nullptr ? seen->value.re.data() : nullptr),
          d_im(seen != nullptr && points.complex ? seen->value.im.data() : nullptr),
          d_spread(seen != nullptr ? seen->spread.data() : nullptr)
    {
        for (std::size_t j = 0; j < points.bits; ++j) {
            d_prior[j] = prior[j].data();
        }
    }

    struct llrs {
        HWY_INLINE vec operator()(std::size_t j) const { return load(planes[j] + n); }
        const float* const* planes;
        std::size_t n;
    };
    HWY_INLINE llrs prior(std::size_t n) const { return { d_prior, n }; }

    HWY_INLINE symbol value(std::size_t n) const
    {
        return { load(d_re + n), d_im != nullptr ? load(d_im + n) : all(0.0F) };
    }
    HWY_INLINE vec precision(std::size_t n) const
    {
        constexpr float least_spread = 1e-9F;
        return all(1.0F) / hn::Max(load(d_spread + n), all(least_spread));
    }

private:
    const float* d_prior[max_bits] = {};
    const float* d_re;
    const float* d_im;
    const float* d_spread;
};

struct llr_writer {
    HWY_INLINE void operator()(std::size_t j, vec llrs) const
    {
        store(llrs, planes[j] + n);
    }
    float* const* planes;
    std::size_t n;
};

double soften(const alphabet& points,
              const bit_planes& prior,
              const estimates* seen,
              std::size_t margin,
              soft_symbols& out)
{
    const std::size_t count = prior[0].size();
    out.mean.re.reset(count, margin);
    out.mean.im.reset(points.complex ? count : 0, margin);
    out.variance.reset(count, margin);
    float* mean_re = out.mean.re.data();
    float* mean_im = points.complex ? out.mean.im.data() : nullptr;
    float* variance = out.variance.data();
    const demapper mapping(points);
    const symbol_inputs in(points, prior, seen);
    for (std::size_t n = 0; n < count; n += width) {
        const moments soft =
            seen != nullptr ? mapping.infer<wanted::posterior>(
                                  in.prior(n), in.value(n), in.precision(n), llr_writer{})
                            : mapping.believe(in.prior(n));
        store(soft.mean.re, mean_re + n);
        store(soft.variance, variance + n);
        if (mean_im != nullptr) {
            store(soft.mean.im, mean_im + n);
        }
    }
    out.mean.re.clear_tail();
    out.mean.im.clear_tail();
    out.variance.clear_tail();

    double sum = 0;
    for (std::size_t start = 0; start < count; start += 4096) {
        vec part = all(0.0F);
        for (std::size_t n = start; n < std::min(count, start + 4096); n += width) {
            part += load(variance + n);
        }
        sum += total(part);
    }
    return sum / static_cast<double>(count);
}

void demap(const alphabet& points,
           const bit_planes& prior,
           const estimates& seen,
           bit_planes& extrinsic)
{
    const std::size_t count = prior[0].size();
    reset(extrinsic, points.bits, count);
    float* out[max_bits] = {};
    for (std::size_t j = 0; j < points.bits; ++j) {
        out[j] = extrinsic[j].data();
    }
    const demapper mapping(points);
    const symbol_inputs in(points, prior, &seen);
    for (std::size_t n = 0; n < count; n += width) {
        mapping.infer<wanted::llrs>(
            in.prior(n), in.value(n), in.precision(n), llr_writer{ out, n });
    }
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(soften);
HWY_EXPORT(demap);

double soften(const alphabet& points,
              const bit_planes& prior,
              std::size_t margin,
              soft_symbols& out)
{
    return HWY_DYNAMIC_DISPATCH(soften)(points, prior, nullptr, margin, out);
}

double soften(const alphabet& points,
              const bit_planes& prior,
              const estimates& seen,
              soft_symbols& out)
{
    return HWY_DYNAMIC_DISPATCH(soften)(points, prior, &seen, 0, out);
}

void demap(const alphabet& points,
           const bit_planes& prior,
           const estimates& seen,
           bit_planes& extrinsic)
{
    HWY_DYNAMIC_DISPATCH(demap)(points, prior, seen, extrinsic);
}

} // namespace gr::sise::simd
#endif
