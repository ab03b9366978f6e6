// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/carrier_bank.h"

#include <cmath>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/carrier_bank.cc"
#include <hwy/foreach_target.h>
#include "simd/ops-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

//! One bin, or one delay, of a vector of carriers.
struct point {
    vec re;
    vec im;
};
constexpr std::size_t point_floats = 2 * width;

HWY_INLINE point operator+(point a, point b) { return { a.re + b.re, a.im + b.im }; }
HWY_INLINE point operator-(point a, point b) { return { a.re - b.re, a.im - b.im }; }

struct stored_points {
    HWY_INLINE point operator()(std::size_t k) const
    {
        return { load(values + k * point_floats),
                 load(values + k * point_floats + width) };
    }
    const float* values;
};

//! The spectrum of every second lag of the correlation, with the template's mean taken
//! off.
struct folded_products {
    HWY_INLINE point operator()(std::size_t k) const
    {
        point sum{ all(0.0F), all(0.0F) };
        add(seen.local_sums[k], { hn::Neg(mean.re), hn::Neg(mean.im) }, sum);
        add(seen.spectrum[k], { load(re + places[k]), load(im + places[k]) }, sum);
        add(seen.spectrum[k + half],
            { load(re + places[k + half]), load(im + places[k + half]) },
            sum);
        return sum;
    }
    //! Adds a * conj(b).
    static HWY_INLINE void add(const cfloat& a, point b, point& sum)
    {
        sum.re = hn::MulAdd(all(a.imag()), b.im, hn::MulAdd(all(a.real()), b.re, sum.re));
        sum.im =
            hn::NegMulAdd(all(a.real()), b.im, hn::MulAdd(all(a.imag()), b.re, sum.im));
    }

    point mean;
    carrier_job::sensor seen;
    const std::uint32_t* places;
    const float* re;
    const float* im;
    std::size_t half;
};

//! An inverse transform by decimation in frequency, which keeps only its groups'
//! energies.
struct energy_transform {
    //! Into four transforms of a quarter the size, for the outputs 0 to 3 modulo 4.
    template <typename Source>
    HWY_INLINE void
    split(const Source& source, std::size_t size, std::size_t stride, float* out) const
    {
        const std::size_t quarter = size / 4;
        const cfloat* turns = twiddles;
        for (std::size_t k = 0; k < quarter; ++k) {
            const point a = source(k);
            const point c = source(k + 2 * quarter);
            const point b = source(k + quarter);
            const point d = source(k + 3 * quarter);
            const point turned{ d.im - b.im, b.re - d.re };
            const point sum = (a + c) + (b + d);
            store(sum.re, out + k * point_floats);
            store(sum.im, out + k * point_floats + width);
            put((a - c) + turned, turns[k * stride], out + (k + quarter) * point_floats);
            put((a + c) - (b + d),
                turns[2 * k * stride],
                out + (k + 2 * quarter) * point_floats);
            put((a - c) - turned,
                turns[3 * k * stride],
                out + (k + 3 * quarter) * point_floats);
        }
    }

    //! Of the four parts that split() has left. The outputs are first + stride * n.
    void finish(float* values,
                std::size_t size,
                std::size_t first,
                std::size_t stride) const // NOLINT(misc-no-recursion)
    {
        const std::size_t part = size / 4;
        for (std::size_t q = 0; q < 4;
             ++q, values += part * point_floats, first += stride) {
            if (part == 8) {
                finish_small<2>(values, first, 4 * stride);
            } else if (part == 16) {
                finish_small<4>(values, first, 4 * stride);
            } else {
                split(stored_points{ values }, part, 4 * stride, values);
                finish(values, part, first, 4 * stride);
            }
        }
    }

    const cfloat* twiddles;
    float* energies;
    unsigned group_bits;

private:
    static HWY_INLINE void put(point value, const cfloat& turn, float* to)
    {
        const vec re = all(turn.real());
        const vec im = all(turn.imag());
        store(hn::NegMulAdd(value.im, im, value.re * re), to);
        store(hn::MulAdd(value.re, im, value.im * re), to + width);
    }

    //! A transform of 4 * Last points.
    template <std::size_t Last>
    HWY_INLINE void
    finish_small(float* values, std::size_t first, std::size_t stride) const
    {
        split(stored_points{ values }, 4 * Last, stride, values);
        float* const sums = energies;
        const unsigned bits = group_bits;
        for (std::size_t q = 0; q < 4; ++q) {
            const stored_points in{ values + q * Last * point_floats };
            point out[Last];
            if constexpr (Last == 2) {
                out[0] = in(0) + in(1);
                out[1] = in(0) - in(1);
            } else {
                const point turned{ in(3).im - in(1).im, in(1).re - in(3).re };
                out[0] = (in(0) + in(2)) + (in(1) + in(3));
                out[1] = (in(0) - in(2)) + turned;
                out[2] = (in(0) + in(2)) - (in(1) + in(3));
                out[3] = (in(0) - in(2)) - turned;
            }
            for (std::size_t n = 0; n < Last; ++n) {
                float* sum = sums + ((first + (q + 4 * n) * stride) >> bits) * width;
                store(hn::MulAdd(out[n].re,
                                 out[n].re,
                                 hn::MulAdd(out[n].im, out[n].im, load(sum))),
                      sum);
            }
        }
    }
};

//! No running sum: after a strong burst, its rounding would drown a weak one.
void add_windows(const float* energies,
                 const carrier_job& job,
                 const float* scales,
                 float* totals)
{
    for (std::size_t i = 0; i < job.windows; ++i) {
        vec sum = load(energies + i * width);
        for (std::size_t g = 1; g < job.window; ++g) {
            sum += load(energies + (i + g) * width);
        }
        store(hn::MulAdd(sum, all(scales[i]), load(totals + i * width)),
              totals + i * width);
    }
}

void search_carriers(const carrier_bank& bank,
                     const carrier_job& job,
                     std::uint32_t first_number,
                     float* best,
                     std::uint32_t* numbers,
                     aligned_floats& work)
{
    const std::size_t groups = bank.half / job.group;
    float* values =
        scratch(work, bank.half * point_floats + (groups + job.windows) * width);
    float* totals = values + bank.half * point_floats;
    const energy_transform transform{ bank.twiddles.data(),
                                      totals + job.windows * width,
                                      static_cast<unsigned>(std::log2(job.group)) };
    for (std::size_t first = 0; first < bank.carriers; first += width) {
        std::fill_n(totals, job.windows * width, 0.0F);
        for (const carrier_job::sensor& seen : job.sensors) {
            std::fill_n(transform.energies, groups * width, 0.0F);
            const folded_products products{ { load(&bank.mean_re[first]),
                                              load(&bank.mean_im[first]) },
                                            seen,
                                            bank.places.data(),
                                            &bank.re[first],
                                            &bank.im[first],
                                            bank.half };
            transform.split(products, bank.half, 1, values);
            transform.finish(values, bank.half, 0, 1);
            add_windows(transform.energies, job, seen.scales, totals);
        }
        const std::size_t count = std::min(width, bank.carriers - first);
        for (std::size_t i = 0; i < job.windows; ++i) {
            const float* own = totals + i * width;
            if (hn::AllFalse(tag(), hn::Gt(load(own), all(best[i])))) {
                continue;
            }
            if (const float* most = std::max_element(own, own + count); *most > best[i]) {
                best[i] = *most;
                numbers[i] =
                    static_cast<std::uint32_t>(first_number + first + (most - own));
            }
        }
    }
}

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::sise::simd {

HWY_EXPORT(search_carriers);

void search_carriers(const carrier_bank& bank,
                     const carrier_job& job,
                     std::uint32_t first_number,
                     float* best,
                     std::uint32_t* numbers,
                     aligned_floats& work)
{
    HWY_DYNAMIC_DISPATCH(search_carriers)(bank, job, first_number, best, numbers, work);
}

// A row has the bins that lie `spacing` apart, from the highest down.
carrier_bank::carrier_bank(const std::vector<cfloat>& spectrum,
                           std::size_t spacing,
                           const std::vector<cfloat>& means)
    : half(spectrum.size() / 2),
      carriers(means.size()),
      mean_re(round_up(carriers, lanes)),
      mean_im(mean_re.size())
{
    const std::size_t size = spectrum.size();
    const std::size_t steps = size / spacing;
    const std::size_t row = steps + mean_re.size();
    for (std::size_t r = 0; r < spacing; ++r) {
        for (std::size_t m = 0; m < row; ++m) {
            // A negative bin wraps to the right one, since the size is a power of two.
            const cfloat bin =
                spectrum[(r + (steps + carriers / 2 - m) * spacing) % size];
            re.push_back(bin.real());
            im.push_back(bin.imag());
        }
    }
    for (std::size_t k = 0; k < size; ++k) {
        places.push_back(
            static_cast<std::uint32_t>(k % spacing * row + steps - k / spacing));
    }
    for (std::size_t c = 0; c < carriers; ++c) {
        mean_re[c] = means[c].real();
        mean_im[c] = means[c].imag();
    }
    for (std::size_t k = 0; k < half; ++k) {
        twiddles.emplace_back(std::polar(
            1.0, 2 * M_PI * static_cast<double>(k) / static_cast<double>(half)));
    }
}

} // namespace gr::sise::simd
#endif
