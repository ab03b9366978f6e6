// SPDX-License-Identifier: GPL-3.0-or-later
// One vector of symbols at a time. Highway compiles this file once for each target.
#if defined(SISE_SIMD_SYMBOLS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SISE_SIMD_SYMBOLS_INL_H
#undef SISE_SIMD_SYMBOLS_INL_H
#else
#define SISE_SIMD_SYMBOLS_INL_H
#endif

#include "simd/ops-inl.h"
#include "simd/symbols.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

//! Priors inside the demapper stop here, so that prior plus LLR fits a float's range.
constexpr float demapper_prior_limit = 30.0F;

struct symbol {
    vec re;
    vec im;
};

struct moments {
    symbol mean;
    vec variance;
};

//! A weight for each point of an alphabet, in any common scale.
class point_weights
{
public:
    explicit point_weights(const alphabet& points)
        : d_points(points), d_size(points.re.size())
    {
    }

    //! From independent bits.
    HWY_INLINE void set(const odds* bits)
    {
        d_weights[0] = all(1.0F);
        for (std::size_t j = 0, size = 1; j < d_points.bits; ++j, size *= 2) {
            for (std::size_t i = size; i-- > 0;) {
                d_weights[2 * i + 1] = d_weights[i] * bits[j].one;
                d_weights[2 * i] = d_weights[i] * bits[j].zero;
            }
        }
    }

    //! From priors within demapper_prior_limit and an estimate. The largest is 1.
    HWY_INLINE void set(const vec* prior, symbol seen, vec precision)
    {
        d_weights[0] = all(0.0F);
        for (std::size_t j = 0, size = 1; j < d_points.bits; ++j, size *= 2) {
            for (std::size_t i = size; i-- > 0;) {
                d_weights[2 * i + 1] = d_weights[i] + prior[j];
                d_weights[2 * i] = d_weights[i];
            }
        }
        vec best = all(-1.0F / tiny);
        for (std::size_t i = 0; i < d_size; ++i) {
            d_weights[i] = hn::NegMulAdd(distance(seen, i), precision, d_weights[i]);
            best = hn::Max(best, d_weights[i]);
        }
        for (std::size_t i = 0; i < d_size; ++i) {
            d_weights[i] = exp_negative(d_weights[i] - best);
        }
    }

    HWY_INLINE moments summarize() const
    {
        vec sum = all(0.0F);
        symbol mean{ sum, sum };
        for (std::size_t i = 0; i < d_size; ++i) {
            sum += d_weights[i];
            mean.re = hn::MulAdd(d_weights[i], all(d_points.re[i]), mean.re);
            mean.im = hn::MulAdd(d_weights[i], all(d_points.im[i]), mean.im);
        }
        const vec norm = all(1.0F) / sum;
        mean = { mean.re * norm, mean.im * norm };
        vec variance = all(0.0F);
        for (std::size_t i = 0; i < d_size; ++i) {
            variance = hn::MulAdd(d_weights[i], distance(mean, i), variance);
        }
        return { mean, variance * norm };
    }

    //! The likeliest point.
    HWY_INLINE symbol best() const
    {
        vec most = d_weights[0];
        symbol point{ all(d_points.re[0]), all(d_points.im[0]) };
        for (std::size_t i = 1; i < d_size; ++i) {
            const auto better = hn::Gt(d_weights[i], most);
            most = hn::Max(most, d_weights[i]);
            point.re = hn::IfThenElse(better, all(d_points.re[i]), point.re);
            point.im = hn::IfThenElse(better, all(d_points.im[i]), point.im);
        }
        return point;
    }

    //! Each bit's extrinsic LLR, after set() with these priors. Uses up the weights.
    HWY_INLINE void extract(const vec* prior, vec* extrinsic)
    {
        for (std::size_t j = d_points.bits, size = d_size / 2; j-- > 0; size /= 2) {
            odds sums{ all(0.0F), all(0.0F) };
            for (std::size_t i = 0; i < size; ++i) {
                sums.zero += d_weights[2 * i];
                sums.one += d_weights[2 * i + 1];
                d_weights[i] = d_weights[2 * i] + d_weights[2 * i + 1];
            }
            extrinsic[j] = clip(llr_of(sums) - prior[j]);
        }
    }

private:
    HWY_INLINE vec distance(symbol from, std::size_t i) const
    {
        const vec re = from.re - all(d_points.re[i]);
        const vec im = from.im - all(d_points.im[i]);
        return hn::MulAdd(re, re, im * im);
    }

    const alphabet& d_points;
    std::size_t d_size;
    vec d_weights[std::size_t{ 1 } << max_bits];
};

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
