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

//! Of the points -level and +level.
HWY_INLINE moments antipodal_moments(vec llr, vec level)
{
    const vec e = exp_negative(hn::Neg(hn::Abs(llr)));
    const vec scale = level / (all(1.0F) + e);
    return { { hn::CopySignToAbs(all(1.0F) - e, llr) * scale, all(0.0F) },
             all(4.0F) * e * scale * scale };
}

//! Which results of a demapper are wanted. A decision is a posterior without variance.
enum class wanted { llrs, posterior, llrs_and_posterior, llrs_and_decision };

/*!
 * Between a vector of symbols' bits and their points. The two axes of a square alphabet
 * are independent, and two opposite points have a closed form.
 */
class demapper
{
public:
    explicit demapper(const alphabet& points)
        : d_part(points.axis ? *points.axis : points),
          d_square(points.axis != nullptr),
          d_real_bits(points.imaginary_first ? d_part.bits : 0),
          d_imaginary_bits(d_part.bits - d_real_bits),
          d_level(!d_part.complex && d_part.bits == 1 && d_part.re[0] == -d_part.re[1]
                      ? d_part.re[1]
                      : 0)
    {
    }

    //! \param prior prior(j) gives the LLRs of bit j
    template <typename Prior>
    HWY_INLINE moments believe(const Prior& prior) const
    {
        const moments first = believe_part(prior, d_real_bits);
        return d_square ? joined(first, believe_part(prior, d_imaginary_bits)) : first;
    }

    //! Calls emit(j, the extrinsic LLRs of bit j), if they are wanted.
    template <wanted Results, typename Prior, typename Emit>
    HWY_INLINE moments
    infer(const Prior& prior, symbol seen, vec precision, const Emit& emit) const
    {
        if (!d_square) {
            return infer_part<Results>(prior, 0, seen, precision, emit);
        }
        const vec none = all(0.0F);
        return joined(
            infer_part<Results>(prior, d_real_bits, { seen.re, none }, precision, emit),
            infer_part<Results>(
                prior, d_imaginary_bits, { seen.im, none }, precision, emit));
    }

private:
    static HWY_INLINE moments joined(const moments& re, const moments& im)
    {
        return { { re.mean.re, im.mean.re }, re.variance + im.variance };
    }

    template <typename Prior>
    HWY_INLINE moments believe_part(const Prior& prior, std::size_t first) const
    {
        if (d_level != 0) {
            return antipodal_moments(prior(first), all(d_level));
        }
        odds bits[max_bits];
        for (std::size_t j = 0; j < d_part.bits; ++j) {
            bits[j] = odds_of(prior(first + j));
        }
        point_weights weights(d_part);
        weights.set(bits);
        return weights.summarize();
    }

    template <wanted Results, typename Prior, typename Emit>
    HWY_INLINE moments infer_part(const Prior& prior,
                                  std::size_t first,
                                  symbol seen,
                                  vec precision,
                                  const Emit& emit) const
    {
        const vec none = all(0.0F);
        moments found{ { none, none }, none };
        if (d_level != 0) {
            const vec llr = all(4 * d_level) * precision * seen.re;
            const vec both = llr + prior(first);
            if constexpr (Results == wanted::llrs_and_decision) {
                found.mean.re =
                    hn::IfThenElse(hn::Gt(both, none), all(d_level), all(-d_level));
            } else if constexpr (Results != wanted::llrs) {
                found = antipodal_moments(both, all(d_level));
            }
            if constexpr (Results != wanted::posterior) {
                emit(first, clip(llr));
            }
            return found;
        }
        vec limited[max_bits];
        for (std::size_t j = 0; j < d_part.bits; ++j) {
            limited[j] = clip(prior(first + j), demapper_prior_limit);
        }
        point_weights weights(d_part);
        weights.set(limited, seen, precision);
        if constexpr (Results == wanted::llrs_and_decision) {
            found.mean = weights.best();
        } else if constexpr (Results != wanted::llrs) {
            found = weights.summarize();
        }
        if constexpr (Results != wanted::posterior) {
            vec llrs[max_bits];
            weights.extract(limited, llrs);
            for (std::size_t j = 0; j < d_part.bits; ++j) {
                emit(first + j, llrs[j]);
            }
        }
        return found;
    }

    const alphabet& d_part; //!< an axis, or all of them
    bool d_square;
    std::size_t d_real_bits; //!< the first of that axis
    std::size_t d_imaginary_bits;
    float d_level; //!< of two opposite points; 0 for any others
};

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
