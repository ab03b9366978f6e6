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

HWY_INLINE moments antipodal_moments(vec llr)
{
    const vec e = exp_negative(hn::Neg(hn::Abs(llr)));
    const vec likelier = all(1.0F) / (all(1.0F) + e);
    return { { hn::CopySignToAbs((all(1.0F) - e) * likelier, llr), all(0.0F) },
             all(4.0F) * e * likelier * likelier };
}

HWY_INLINE vec antipodal_llr(const estimates& seen, std::size_t n)
{
    return clip(all(4.0F) * load(seen.value.re.data() + n) /
                (load(seen.spread.data() + n) + all(tiny)));
}

//! Sets the weights of the symbols from n on, and leaves the priors used in `limited`.
HWY_INLINE void weigh(const alphabet& points,
                      const bit_planes& prior,
                      const estimates& seen,
                      std::size_t n,
                      vec* limited,
                      point_weights& weights)
{
    for (std::size_t j = 0; j < points.bits; ++j) {
        limited[j] = clip(load(prior[j].data() + n), demapper_prior_limit);
    }
    const symbol value{ load(seen.value.re.data() + n),
                        points.complex ? load(seen.value.im.data() + n) : all(0.0F) };
    weights.set(
        limited, value, all(1.0F) / hn::Max(load(seen.spread.data() + n), all(1e-9F)));
}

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
    const float* llrs = prior[0].data();
    float* mean = out.mean.re.data();
    float* variance = out.variance.data();
    if (points.antipodal) {
        for (std::size_t n = 0; n < count; n += width) {
            const vec llr = load(llrs + n);
            const moments soft =
                antipodal_moments(seen != nullptr ? llr + antipodal_llr(*seen, n) : llr);
            store(soft.mean.re, mean + n);
            store(soft.variance, variance + n);
        }
    } else {
        point_weights weights(points);
        for (std::size_t n = 0; n < count; n += width) {
            if (seen != nullptr) {
                vec limited[max_bits];
                weigh(points, prior, *seen, n, limited, weights);
            } else {
                odds bits[max_bits];
                for (std::size_t j = 0; j < points.bits; ++j) {
                    bits[j] = odds_of(load(prior[j].data() + n));
                }
                weights.set(bits);
            }
            const moments soft = weights.summarize();
            store(soft.mean.re, mean + n);
            store(soft.variance, variance + n);
            if (points.complex) {
                store(soft.mean.im, out.mean.im.data() + n);
            }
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
    if (points.antipodal) {
        float* out = extrinsic[0].data();
        for (std::size_t n = 0; n < count; n += width) {
            store(antipodal_llr(seen, n), out + n);
        }
        return;
    }
    point_weights weights(points);
    for (std::size_t n = 0; n < count; n += width) {
        vec limited[max_bits];
        vec llrs[max_bits];
        weigh(points, prior, seen, n, limited, weights);
        weights.extract(limited, llrs);
        for (std::size_t j = 0; j < points.bits; ++j) {
            store(llrs[j], extrinsic[j].data() + n);
        }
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
