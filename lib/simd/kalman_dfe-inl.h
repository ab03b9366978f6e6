// SPDX-License-Identifier: GPL-3.0-or-later
// One step of the DFE for any alphabet. Highway compiles this once for each target.
#if defined(SISE_SIMD_KALMAN_DFE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SISE_SIMD_KALMAN_DFE_INL_H
#undef SISE_SIMD_KALMAN_DFE_INL_H
#else
#define SISE_SIMD_KALMAN_DFE_INL_H
#endif

#include "simd/feedback_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

//! A symbol's arithmetic, which skips the imaginary parts of a real problem.
template <bool Complex>
struct arithmetic {
    static constexpr std::size_t parts = Complex ? 2 : 1;

    static HWY_INLINE symbol get(const float* from)
    {
        return { load(from), Complex ? load(from + lanes) : all(0.0F) };
    }
    static HWY_INLINE void put(symbol value, float* to)
    {
        store(value.re, to);
        if constexpr (Complex) {
            store(value.im, to + lanes);
        }
    }
    static HWY_INLINE symbol scaled(symbol a, vec gain)
    {
        return { a.re * gain, a.im * gain };
    }

    //! sum + a * b
    static HWY_INLINE symbol add(symbol sum, symbol a, symbol b)
    {
        if constexpr (!Complex) {
            return { hn::MulAdd(a.re, b.re, sum.re), sum.im };
        }
        return { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
                 hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im)) };
    }
    //! sum + a * conj(b)
    static HWY_INLINE symbol add_conjugate(symbol sum, symbol a, symbol b)
    {
        if constexpr (!Complex) {
            return add(sum, a, b);
        }
        return { hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
                 hn::NegMulAdd(a.re, b.im, hn::MulAdd(a.im, b.re, sum.im)) };
    }
    //! sum + conj(a * b)
    static HWY_INLINE symbol add_conjugates(symbol sum, symbol a, symbol b)
    {
        if constexpr (!Complex) {
            return add(sum, a, b);
        }
        return { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
                 hn::NegMulAdd(a.re, b.im, hn::NegMulAdd(a.im, b.re, sum.im)) };
    }
};

/*!
 * Assumed-density filtering. The past symbols are believed to be jointly Gaussian, so
 * what they leave in an estimate is noise of a known variance. The alphabet and the
 * priors give the new symbol's mean and variance, and a Kalman step revises the past by
 * what is left.
 *
 * The covariance is what matters: after a null, errors come in runs that nearly cancel.
 * Counted as independent they would swamp every later estimate.
 *
 * \tparam Joint the number of those symbols, which unrolls the loops; or 0 for any number
 */
template <bool PerSymbol, bool Complex, std::size_t Joint = 0>
class kalman_step
{
    using math = arithmetic<Complex>;
    static constexpr std::size_t entry = math::parts * lanes;

public:
    //! The history holds the symbols that have left the joint belief, as independent.
    enum : std::size_t { mean_re, mean_im, variance, histories };

    //! Their means, the newest first, and then the lower triangle of their covariance.
    static constexpr std::size_t state_size(std::size_t taps)
    {
        const std::size_t count = std::min(taps, joint_symbols);
        return count * (count + 3) / 2 * entry;
    }
    static constexpr std::size_t history_taps(std::size_t taps)
    {
        return taps - std::min(taps, joint_symbols);
    }

    explicit kalman_step(const alphabet& points)
        : d_demapper(points),
          d_tail_weight(is_psk(points) ? psk_tail_weight : 1),
          d_kept_variance(is_psk(points) ? psk_kept_variance : 1)
    {
    }

    //! One vector's demapper is waited for while the next one's sums are made.
    HWY_INLINE bool operator()(const feedback_rows& rows, std::size_t row) const
    {
        measurement seen[lanes / width];
        for (std::size_t i = 0; i < lanes / width; ++i) {
            measure(rows, row + i * width, seen[i]);
        }
        bool same = true;
        for (std::size_t i = 0; i < lanes / width; ++i) {
            same &= update(rows, row + i * width, seen[i]);
        }
        return same;
    }

private:
    struct measurement {
        HWY_INLINE measurement() {} // NOLINT(modernize-use-equals-default): as for odds

        symbol cross[joint_symbols]; //!< each past symbol's covariance with the estimate
        vec total;                   //!< the estimate's variance
        vec precision;
        symbol innovation;
        moments now;
    };

    static HWY_INLINE std::size_t joint_of(const feedback_rows& rows)
    {
        return Joint > 0 ? Joint : std::min(rows.taps, joint_symbols);
    }

    HWY_INLINE void
    measure(const feedback_rows& rows, std::size_t at, measurement& seen) const
    {
        const std::size_t joint = joint_of(rows);
        const float* means = rows.state + at % lanes;
        const symbol zero{ all(0.0F), all(0.0F) };
        symbol echo = zero;
        vec interference = all(0.0F);
        for (std::size_t k = 0, past = at; k < rows.history_rows; ++k, past += lanes) {
            const symbol tap = tap_of(rows, k, at);
            echo = math::add(
                echo,
                tap,
                { load(rows.plane(mean_re) + past), load(rows.plane(mean_im) + past) });
            interference = hn::MulAdd(math::add_conjugate(zero, tap, tap).re,
                                      load(rows.plane(variance) + past),
                                      interference);
        }

        symbol* cross = seen.cross;
        const float* covariance = means + joint * entry;
#pragma GCC unroll 8
        for (std::size_t i = 0; i < joint; ++i) {
            const symbol tap = tap_of(rows, rows.taps - 1 - i, at);
            echo = math::add(echo, tap, math::get(means + i * entry));
            symbol own = zero;
#pragma GCC unroll 8
            for (std::size_t k = 0; k < i; ++k, covariance += entry) {
                const symbol shared = math::get(covariance);
                own =
                    math::add_conjugate(own, shared, tap_of(rows, rows.taps - 1 - k, at));
                cross[k] = math::add_conjugates(cross[k], shared, tap);
            }
            const vec alone = load(covariance);
            cross[i] = { hn::MulAdd(alone, tap.re, own.re),
                         hn::NegMulAdd(alone, tap.im, own.im) };
            covariance += entry;
        }
        vec opposed = zero.re; // a sum of its own halves the wait
#pragma GCC unroll 8
        for (std::size_t i = 0; i < joint; ++i) {
            const symbol tap = tap_of(rows, rows.taps - 1 - i, at);
            interference = hn::MulAdd(tap.re, cross[i].re, interference);
            opposed = Complex ? hn::MulAdd(tap.im, cross[i].im, opposed) : opposed;
        }
        // A real estimate's spread is twice its variance.
        const vec share = all(Complex ? 1.0F : 0.5F);
        interference = hn::Max(interference - opposed, zero.re);
        const vec total = hn::MulAdd(load(rows.spread + at), share, interference);
        const vec precision = all(1.0F) / total;
        const symbol value{ load(rows.value_re + at) - echo.re,
                            Complex ? load(rows.value_im + at) - echo.im : zero.im };
        moments now =
            demap(rows,
                  at,
                  value,
                  share / hn::MulAdd(interference, all(d_tail_weight - 1), total));
        now.variance *= all(d_kept_variance);

        seen.total = total;
        seen.precision = precision;
        seen.innovation = { value.re - now.mean.re, value.im - now.mean.im };
        seen.now = now;
    }

    //! \return whether the step repeats what an earlier run left
    HWY_INLINE bool
    update(const feedback_rows& rows, std::size_t at, const measurement& seen) const
    {
        const moments oldest = revise(rows.state + at % lanes,
                                      joint_of(rows),
                                      seen.cross,
                                      seen.precision,
                                      seen.innovation,
                                      seen.now);

        const std::size_t row = at + rows.history_rows * lanes;
        const vec moved = hn::Abs(oldest.mean.re - load(rows.plane(mean_re) + row)) +
                          hn::Abs(oldest.mean.im - load(rows.plane(mean_im) + row));
        // Both matter only beside the noise. Rounding alone moves them this much.
        const vec drift = hn::Abs(oldest.variance - load(rows.plane(variance) + row));
        const bool same =
            hn::AllTrue(tag(),
                        hn::Le(hn::MulAdd(moved, moved, drift * all(1e-4F)),
                               hn::Min(seen.total, all(1.0F)) * all(1e-8F)));
        store(oldest.mean.re, rows.plane(mean_re) + row);
        store(oldest.mean.im, rows.plane(mean_im) + row);
        store(oldest.variance, rows.plane(variance) + row);
        return same;
    }

    static bool is_psk(const alphabet& points)
    {
        constexpr float unit_circle = 2.001F; // its diameter, with room for rounding
        return points.diameter < unit_circle;
    }

    static HWY_INLINE symbol tap_of(const feedback_rows& rows,
                                    std::size_t k,
                                    std::size_t at)
    {
        return { tap_at<PerSymbol>(rows.tap_re, rows, k, at),
                 Complex ? tap_at<PerSymbol>(rows.tap_im, rows, k, at) : all(0.0F) };
    }

    //! A step's places in the rows of priors and of extrinsic LLRs.
    struct llr_rows {
        HWY_INLINE vec operator()(std::size_t j) const { return load(prior + j * size); }
        HWY_INLINE void operator()(std::size_t j, vec llrs) const
        {
            store(llrs, extrinsic + j * size);
        }
        const float* prior;
        float* extrinsic;
        std::size_t size;
    };

    //! Writes the extrinsic LLRs. \return the posterior
    HWY_INLINE moments demap(const feedback_rows& rows,
                             std::size_t at,
                             symbol value,
                             vec precision) const
    {
        const llr_rows own{ rows.prior + at, rows.extrinsic + at, rows.size };
        return rows.trusting ? d_demapper.infer<wanted::llrs_and_decision>(
                                   own, value, precision, own)
                             : d_demapper.infer<wanted::llrs_and_posterior>(
                                   own, value, precision, own);
    }

    //! Updates the belief, and shifts the new symbol in. \return the one shifted out
    static HWY_INLINE moments revise(float* means,
                                     std::size_t joint,
                                     const symbol* cross,
                                     vec precision,
                                     symbol innovation,
                                     moments now)
    {
        if (joint == 0) {
            return now;
        }
        float* covariance = means + joint * entry;
        const auto place = [covariance](std::size_t i, std::size_t k) {
            return covariance + (i * (i + 1) / 2 + k) * entry;
        };
        const symbol surplus = math::scaled(innovation, precision);
        // The estimate tells less of the past, the less sure the new symbol is.
        const vec shrink = precision * hn::MulSub(now.variance, precision, all(1.0F));
        const std::size_t last = joint - 1;
        const moments oldest{
            math::add(math::get(means + last * entry), cross[last], surplus),
            hn::Max(math::add_conjugate(math::get(place(last, last)),
                                        math::scaled(cross[last], shrink),
                                        cross[last])
                        .re,
                    all(0.0F))
        };
#pragma GCC unroll 8
        for (std::size_t done = 0; done < last; ++done) {
            const std::size_t i = last - 1 - done;
            math::put(math::add(math::get(means + i * entry), cross[i], surplus),
                      means + (i + 1) * entry);
            const symbol weighted = math::scaled(cross[i], shrink);
#pragma GCC unroll 8
            for (std::size_t k = 0; k < i; ++k) {
                math::put(math::add_conjugate(math::get(place(i, k)), weighted, cross[k]),
                          place(i + 1, k + 1));
            }
            store(
                math::add_conjugate({ load(place(i, i)), shrink }, weighted, cross[i]).re,
                place(i + 1, i + 1));
            math::put(math::scaled(cross[i], hn::Neg(now.variance * precision)),
                      place(i + 1, 0));
        }
        math::put(now.mean, means);
        store(now.variance, place(0, 0));
        return oldest;
    }

    demapper d_demapper;
    float d_tail_weight;
    float d_kept_variance;
};

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
