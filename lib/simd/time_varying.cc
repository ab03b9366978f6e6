// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/time_varying.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/time_varying.cc"
#include <hwy/foreach_target.h>
#include "simd/ops-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

// The systems have condition numbers up to the SNR, too much for a float.
using real = std::conditional_t<HWY_HAVE_FLOAT64 != 0, double, float>;
using wide_tag = hn::CappedTag<real, lanes / 2>;
using wide = hn::Vec<wide_tag>;
constexpr std::size_t wide_lanes = hn::MaxLanes(wide_tag());

HWY_INLINE wide spread_out(double value)
{
    return hn::Set(wide_tag(), static_cast<real>(value));
}

HWY_INLINE wide widen(const float* from)
{
    real values[wide_lanes];
    std::copy_n(from, wide_lanes, values);
    return hn::LoadU(wide_tag(), values);
}

HWY_INLINE void narrow(wide value, float* to, std::size_t count)
{
    real values[wide_lanes];
    hn::StoreU(value, wide_tag(), values);
    for (std::size_t i = 0; i < std::min(count, wide_lanes); ++i) {
        to[i] = static_cast<float>(values[i]);
    }
}

struct real_number {
    wide re;

    static HWY_INLINE real_number of(std::complex<double> value)
    {
        return { spread_out(value.real()) };
    }
    static HWY_INLINE real_number at(const complex_plane& from, std::ptrdiff_t n)
    {
        return { widen(from.re.data() + n) };
    }
    HWY_INLINE wide imag() const { return spread_out(0); }
    HWY_INLINE wide norm() const { return re * re; }
    HWY_INLINE real_number conj() const { return *this; }
    HWY_INLINE real_number times(wide gain) const { return { re * gain }; }
    HWY_INLINE void add(real_number a, real_number b) { re = hn::MulAdd(a.re, b.re, re); }
    HWY_INLINE void subtract(real_number a, real_number b)
    {
        re = hn::NegMulAdd(a.re, b.re, re);
    }
};

struct complex_number {
    wide re;
    wide im;

    static HWY_INLINE complex_number of(std::complex<double> value)
    {
        return { spread_out(value.real()), spread_out(value.imag()) };
    }
    static HWY_INLINE complex_number at(const complex_plane& from, std::ptrdiff_t n)
    {
        return { widen(from.re.data() + n), widen(from.im.data() + n) };
    }
    HWY_INLINE wide imag() const { return im; }
    HWY_INLINE wide norm() const { return hn::MulAdd(re, re, im * im); }
    HWY_INLINE complex_number conj() const { return { re, hn::Neg(im) }; }
    HWY_INLINE complex_number times(wide gain) const { return { re * gain, im * gain }; }
    HWY_INLINE void add(complex_number a, complex_number b)
    {
        re = hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, re));
        im = hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, im));
    }
    HWY_INLINE void subtract(complex_number a, complex_number b)
    {
        re = hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, re));
        im = hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, im));
    }
};

/*!
 * Index m stands for symbol n + after - m, and t for sample n + after - t. With S the
 * symbols' deviations and G = H^H H, the filter is H S (I + S G S)^-1 e: a banded
 * system whose size does not grow with the number of sub-channels.
 */
template <typename Number>
class symbol_filter
{
public:
    symbol_filter(const time_varying_job& job, aligned_floats& work)
        : d_job(job),
          d_band(job.taps[0].size()),
          d_unknowns(job.window.unknowns(d_band - 1)),
          d_reach(job.window.length() + d_band - 1)
    {
        const std::size_t numbers =
            (2 * d_unknowns + 1) * d_band + 3 * d_unknowns + d_reach;
        d_gram = reinterpret_cast<Number*>(
            scratch(work, numbers * sizeof(Number) / sizeof(float)));
        d_factor = d_gram + d_unknowns * d_band;
        d_row = d_factor + d_unknowns * d_band;
        d_deviation = d_row + d_band;
        d_pivot = d_deviation + d_unknowns;
        d_solution = d_pivot + d_unknowns;
        d_response = d_solution + d_unknowns;
        fill_gram();
    }

    void run(estimates& out, feedback_taps& feedback)
    {
        const std::size_t count = d_job.soft.variance.size();
        for (std::size_t n = 0; n < count; n += wide_lanes) {
            const auto newest = static_cast<std::ptrdiff_t>(n + d_job.window.after);
            factor(newest);
            solve();
            apply(n, newest, out, feedback);
        }
    }

private:
    //! G(m, m - k) at m * band + k. It grows along each diagonal by the window's ends.
    void fill_gram()
    {
        const std::size_t length = d_job.window.length();
        for (std::size_t k = 0; k < d_band; ++k) {
            std::complex<double> sum = 0;
            for (std::size_t m = k; m < d_unknowns; ++m) {
                for (const auto& taps : d_job.taps) {
                    if (m < d_band) {
                        sum += std::conj(taps[m]) * taps[m - k];
                    }
                    if (m >= length + k) {
                        sum -= std::conj(taps[m - length]) * taps[m - length - k];
                    }
                }
                d_gram[m * d_band + k] = Number::of(sum);
            }
        }
    }

    //! L D L^H, with L(m, m - k) at m * band + k and 1 / D in d_pivot.
    HWY_INLINE void factor(std::ptrdiff_t newest)
    {
        const float* variance = d_job.soft.variance.data() + newest;
        for (std::size_t m = 0; m < d_unknowns; ++m) {
            const wide deviation =
                m == d_job.window.after ? spread_out(1) : hn::Sqrt(widen(variance - m));
            d_deviation[m].re = deviation;
            const std::size_t reach = std::min(m, d_band - 1);
            Number pivot = d_gram[m * d_band].times(deviation * deviation);
            for (std::size_t k = reach; k > 0; --k) {
                Number sum =
                    d_gram[m * d_band + k].times(deviation * d_deviation[m - k].re);
                const Number* other = d_factor + (m - k) * d_band - k;
                for (std::size_t i = reach; i > k; --i) {
                    sum.subtract(d_row[i], other[i].conj());
                }
                d_row[k] = sum;
                const Number entry = sum.times(d_pivot[m - k].re);
                d_factor[m * d_band + k] = entry;
                pivot.subtract(sum, entry.conj());
            }
            d_pivot[m].re = spread_out(1) / (spread_out(1) + pivot.re);
        }
    }

    HWY_INLINE void solve()
    {
        const std::size_t wanted = d_job.window.after;
        for (std::size_t m = 0; m < d_unknowns; ++m) {
            Number sum = Number::of(m == wanted ? 1 : 0);
            for (std::size_t k = m > wanted ? std::min(m - wanted, d_band - 1) : 0; k > 0;
                 --k) {
                sum.subtract(d_factor[m * d_band + k], d_solution[m - k]);
            }
            d_solution[m] = sum;
        }
        for (std::size_t m = d_unknowns; m-- > 0;) {
            Number sum = d_solution[m].times(d_pivot[m].re);
            for (std::size_t k = std::min(d_unknowns - 1 - m, d_band - 1); k > 0; --k) {
                sum.subtract(d_factor[(m + k) * d_band + k].conj(), d_solution[m + k]);
            }
            d_solution[m] = sum;
        }
        for (std::size_t m = 0; m < d_unknowns; ++m) {
            d_solution[m] = d_solution[m].times(d_deviation[m].re);
        }
    }

    HWY_INLINE void
    apply(std::size_t n, std::ptrdiff_t newest, estimates& out, feedback_taps& feedback)
    {
        const std::size_t wanted = d_job.window.after;
        Number value = Number::of(0);
        wide noise = spread_out(0);
        for (std::size_t m = 0; m < d_reach; ++m) {
            d_response[m] = value;
        }
        for (std::size_t p = 0; p < d_job.taps.size(); ++p) {
            const std::complex<double>* taps = d_job.taps[p].data();
            for (std::size_t t = 0; t < d_job.window.length(); ++t) {
                Number weight = Number::of(0);
                for (std::size_t k = 0; k < std::min(d_band, d_unknowns - t); ++k) {
                    weight.add(Number::of(taps[k]), d_solution[t + k]);
                }
                weight = weight.conj();
                noise += weight.norm();
                value.add(weight,
                          Number::at(d_job.samples[p],
                                     newest - static_cast<std::ptrdiff_t>(t)));
                for (std::size_t k = 0; k < d_band; ++k) {
                    d_response[t + k].add(weight, Number::of(taps[k]));
                }
            }
        }
        for (std::size_t m = 0; m < d_unknowns; ++m) {
            if (m != wanted) {
                value.subtract(
                    d_response[m],
                    Number::at(d_job.soft.mean, newest - static_cast<std::ptrdiff_t>(m)));
                noise = hn::MulAdd(
                    d_response[m].norm(), d_deviation[m].re * d_deviation[m].re, noise);
            }
        }
        const std::size_t count = out.spread.size();
        const wide gain = spread_out(1) / d_response[wanted].re;
        narrow(value.re * gain, out.value.re.data() + n, wide_lanes);
        narrow(value.imag() * gain, out.value.im.data() + n, wide_lanes);
        narrow(noise * gain * gain * spread_out(d_job.points.complex ? 1 : 2),
               out.spread.data() + n,
               wide_lanes);
        for (std::size_t k = 0; k < feedback.length; ++k) {
            const Number tap = d_response[d_reach - 1 - k].times(gain);
            narrow(tap.re, &feedback.re[k * count + n], count - n);
            narrow(tap.imag(), &feedback.im[k * count + n], count - n);
        }
    }

    const time_varying_job& d_job;
    std::size_t d_band;
    std::size_t d_unknowns;
    std::size_t d_reach; //!< symbols that touch the window
    Number* d_gram;
    Number* d_factor;
    Number* d_row;
    Number* d_deviation;
    Number* d_pivot;
    Number* d_solution;
    Number* d_response;
};

void filter_time_varying(const time_varying_job& job,
                         aligned_floats& work,
                         estimates& out,
                         feedback_taps& feedback)
{
    if (job.points.complex) {
        symbol_filter<complex_number>(job, work).run(out, feedback);
    } else {
        symbol_filter<real_number>(job, work).run(out, feedback);
    }
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(filter_time_varying);

void filter_time_varying(const time_varying_job& job,
                         aligned_floats& work,
                         estimates& out,
                         feedback_taps& feedback)
{
    const std::size_t count = job.soft.variance.size();
    out.value.re.reset(count);
    out.value.im.reset(count);
    out.spread.reset(count);
    feedback.per_symbol = true;
    feedback.length = job.window.feedback ? job.taps[0].size() - 1 : 0;
    feedback.re.resize(feedback.length * count);
    feedback.im.resize(feedback.length * count);
    HWY_DYNAMIC_DISPATCH(filter_time_varying)(job, work, out, feedback);
}

} // namespace gr::sise::simd
#endif
