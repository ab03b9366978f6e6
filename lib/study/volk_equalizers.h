// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/whitened.h"
#include "study/volk_sums.h"

#include <array>

// VOLK forms of the kernels that hold another symbol in each lane; see volk_sums.h.
namespace gr::sise::volk_forms {

constexpr std::size_t memory = 6; //!< that of h2

//! What a forward filter leaves of BPSK or QPSK, and simd::run_feedback() on that.
template <typename T>
class feedback_frame
{
public:
    static constexpr std::size_t count = 1;

    feedback_frame()
    {
        make_alphabet(
            is_complex<T>
                ? std::vector<cfloat>{ { -1, -1 }, { 1, -1 }, { -1, 1 }, { 1, 1 } }
                : std::vector<cfloat>{ -1, 1 },
            is_complex<T>,
            d_points);
        volk::vector<T> symbols = gaussian<T>(memory + frame, 3);
        auto* parts = reinterpret_cast<float*>(symbols.data());
        std::transform(parts, parts + d_points.bits * symbols.size(), parts, [](float x) {
            return std::copysign(level, x);
        });
        for (std::size_t n = 0; n < frame; ++n) {
            d_values[n] += symbols[memory + n] + dot(&symbols[n], d_taps.data(), memory);
        }
        d_forward.value = planar(d_values);
        d_forward.spread.reset(frame);
        d_forward.spread.fill(spread);
        d_feedback.length = memory;
        for (const T tap : d_taps) {
            d_feedback.re.push_back(std::real(tap));
            d_feedback.im.push_back(std::imag(tap));
        }
        simd::reset(d_prior, d_points.bits, frame);
        for (auto& llrs : d_prior) {
            llrs.fill(0.0F);
        }
    }

    void run_fused()
    {
        const auto rule =
            is_complex<T> ? simd::feedback_rule::own : simd::feedback_rule::classical;
        simd::run_feedback(
            { d_points, d_forward, d_feedback, d_prior, rule }, d_work, d_fused);
    }

    Eigen::ArrayXf fused_values() const
    {
        return is_complex<T> ? interleaved(d_fused[1], d_fused[0]) : flat(d_fused[0]);
    }
    Eigen::ArrayXf volk_values() const { return flat(d_llrs); }

protected:
    static constexpr float level = is_complex<T> ? M_SQRT1_2 : 1;
    static constexpr float deviation = 0.3F * level; //!< of the noise: an SINR of 10 dB
    static constexpr float spread = 2 * deviation * deviation;
    static constexpr float tap_deviation =
        0.4F * level; //!< echoes about as strong as the symbol

    static float llr_of(float value, float precision)
    {
        return std::clamp(4 * level * value * precision, -max_llr, max_llr);
    }

    volk::vector<T> d_taps =
        gaussian<T>(memory, 1, 0, tap_deviation); //!< the oldest first
    volk::vector<T> d_values = gaussian<T>(frame, 2, 0, deviation);
    volk::vector<T> d_llrs = volk::vector<T>(frame);

private:
    simd::alphabet d_points;
    simd::estimates d_forward;
    simd::feedback_taps d_feedback;
    simd::bit_planes d_prior;
    simd::bit_planes d_fused;
    simd::aligned_floats d_work;
};

/*!
 * Hard decisions on BPSK. This favours VOLK: the fused kernel still works out the soft
 * rule's other sums and exponentials, with every error probability at zero.
 */
class real_feedback : public feedback_frame<float>
{
public:
    void run_volk(std::size_t /*form*/)
    {
        for (std::size_t n = 0; n < frame; ++n) {
            const float value = d_values[n] - dot(&d_decisions[n], d_taps.data(), memory);
            d_decisions[memory + n] = std::copysign(level, value);
            d_llrs[n] = llr_of(value, 1 / spread);
        }
    }

private:
    volk::vector<float> d_decisions = volk::vector<float>(memory + frame);
};

//! The steps of simd/kalman_dfe-inl.h for QPSK, spared the priors and the general
//! demapper.
class complex_feedback : public feedback_frame<cfloat>
{
public:
    void run_volk(std::size_t /*form*/)
    {
        d_means = {};
        d_covariance = {};
        for (std::size_t n = 0; n < frame; ++n) {
            row cross{};
            for (std::size_t i = 0; i < memory; ++i) {
                volk_32fc_x2_conjugate_dot_prod_32fc(
                    &cross[i], d_covariance[i].data(), d_taps.data(), memory);
            }
            const float interference = dot(d_taps.data(), cross.data(), memory).real();
            const float precision = 1 / (spread + std::max(interference, 0.0F));
            const cfloat value = d_values[n] - dot(d_taps.data(), d_means.data(), memory);
            const float cautious =
                1 / (spread + simd::psk_tail_weight * std::max(interference, 0.0F));
            d_llrs[n] = { llr_of(value.real(), cautious),
                          llr_of(value.imag(), cautious) };
            revise(cross,
                   precision,
                   value,
                   { mean_of(d_llrs[n].real()), mean_of(d_llrs[n].imag()) });
        }
    }

private:
    using row = std::array<cfloat, memory>;

    static float mean_of(float llr) { return level * (1 - 2 / (1 + std::exp(llr))); }

    void revise(const row& cross, float precision, cfloat value, cfloat mean)
    {
        constexpr std::size_t newest = memory - 1;
        const float variance =
            simd::psk_kept_variance * std::max(0.0F, 1 - std::norm(mean));
        const float shrink = precision * (variance * precision - 1);
        for (std::size_t i = 0; i < newest; ++i) {
            d_means[i] = d_means[i + 1] + cross[i + 1] * (value - mean) * precision;
            for (std::size_t k = 0; k <= i; ++k) {
                d_covariance[i][k] = d_covariance[i + 1][k + 1] +
                                     shrink * cross[i + 1] * std::conj(cross[k + 1]);
                d_covariance[k][i] = std::conj(d_covariance[i][k]);
            }
        }
        for (std::size_t i = 0; i < newest; ++i) {
            d_covariance[i][newest] = -variance * precision * cross[i + 1];
            d_covariance[newest][i] = std::conj(d_covariance[i][newest]);
        }
        d_means[newest] = mean;
        d_covariance[newest][newest] = variance;
    }

    row d_means{};
    std::array<row, memory> d_covariance{};
};

/*!
 * simd::filter_time_varying() for a real LE, with its indices. VOLK has no inner product
 * of doubles, so this form has floats, which would not do at a high SNR.
 */
class time_varying
{
public:
    static constexpr std::size_t count = 1;

    time_varying() : d_rows{ { d_taps.begin(), d_taps.end() } }
    {
        for (float& variance : d_variances) {
            variance = 1 / (1 + variance * variance); // anywhere from 0 to 1
        }
        d_planes = { planar(d_samples, margin) };
        d_soft = { planar(d_means, margin), planar(d_variances, margin).re };
        for (auto* values : { &d_samples, &d_means, &d_variances }) {
            values->insert(values->begin(), margin, 0.0F);
            values->insert(values->end(), margin, 0.0F);
            std::reverse(values->begin(), values->end());
        }
        for (std::size_t t = 0; t < paper_filter; ++t) {
            for (std::size_t i = 0; i < band; ++i) {
                for (std::size_t k = 0; k < band; ++k) {
                    d_gram[t + i][t + k] += d_taps[i] * d_taps[k];
                }
            }
        }
    }

    void run_fused()
    {
        const simd::filter_window window{ paper_filter - 1 - after, after, false };
        simd::filter_time_varying(
            { d_points, d_rows, window, d_planes, d_soft }, d_work, d_fused, d_feedback);
    }

    void run_volk(std::size_t /*form*/)
    {
        for (std::size_t n = 0; n < frame; ++n) {
            const std::size_t newest = frame + margin - 1 - n - after;
            volk_32f_sqrt_32f(d_deviation.data(), &d_variances[newest], unknowns);
            d_deviation[after] = 1;
            factor();
            d_output[n] = apply(solve(), newest);
        }
    }

    Eigen::ArrayXf fused_values() const
    {
        return interleaved(d_fused.value.re, d_fused.spread);
    }
    Eigen::ArrayXf volk_values() const { return flat(d_output); }

private:
    static constexpr std::size_t band = memory + 1;
    static constexpr std::size_t after = (paper_filter + memory) / 2;
    static constexpr std::size_t unknowns = paper_filter + memory;
    static constexpr std::size_t margin = unknowns;
    using row = std::array<float, unknowns>;

    //! Cholesky's factor, with each diagonal entry inverted and the transpose above.
    void factor()
    {
        for (std::size_t m = 0; m < unknowns; ++m) {
            const std::size_t first = m - std::min(m, memory);
            for (std::size_t j = first; j <= m; ++j) {
                const float known =
                    j > first ? dot(&d_factor[m][first], &d_factor[j][first], j - first)
                              : 0;
                const float rest = d_gram[m][j] * d_deviation[m] * d_deviation[j] - known;
                d_factor[j][m] = d_factor[m][j] =
                    j < m ? rest * d_factor[j][j] : 1 / std::sqrt(1 + rest);
            }
        }
    }

    row solve() const
    {
        row solution{};
        solution[after] = d_factor[after][after];
        for (std::size_t m = after + 1; m < unknowns; ++m) {
            solution[m] = -dot(&d_factor[m][m - memory], &solution[m - memory], memory) *
                          d_factor[m][m];
        }
        for (std::size_t m = unknowns; m-- > 0;) {
            const float known = dot(d_factor[m].data() + m + 1,
                                    solution.data() + m + 1,
                                    std::min(memory, unknowns - 1 - m));
            solution[m] = (solution[m] - known) * d_factor[m][m];
        }
        volk_32f_x2_multiply_32f(
            solution.data(), solution.data(), d_deviation.data(), unknowns);
        return solution;
    }

    //! \return the estimate, and its spread as the imaginary part
    cfloat apply(const row& solution, std::size_t newest) const
    {
        std::array<float, unknowns + memory> padded{};
        float* weights = &padded[memory];
        for (std::size_t t = 0; t < paper_filter; ++t) {
            weights[t] = dot(d_taps.data(), &solution[t], band);
        }
        row response{};
        for (std::size_t m = 0; m < unknowns; ++m) {
            response[m] = dot(d_reversed.data(), &padded[m], band);
        }
        const float gain = 1 / response[after];
        response[after] = 0;
        const float value = dot(weights, &d_samples[newest], paper_filter) -
                            dot(response.data(), &d_means[newest], unknowns);
        volk_32f_x2_multiply_32f(
            response.data(), response.data(), d_deviation.data(), unknowns);
        const float noise = dot(weights, weights, paper_filter) +
                            dot(response.data(), response.data(), unknowns);
        return { value * gain, 2 * noise * gain * gain };
    }

    volk::vector<float> d_taps = gaussian<float>(band, 1);
    volk::vector<float> d_reversed = volk::vector<float>(d_taps.rbegin(), d_taps.rend());
    // The constructor puts margins round these three, and the newest value first.
    volk::vector<float> d_samples = gaussian<float>(frame, 2);
    volk::vector<float> d_means = gaussian<float>(frame, 3);
    volk::vector<float> d_variances = gaussian<float>(frame, 4);
    volk::vector<cfloat> d_output = volk::vector<cfloat>(frame);
    row d_deviation{};
    std::array<row, unknowns> d_gram{};
    std::array<row, unknowns> d_factor{};

    simd::alphabet d_points;
    simd::tap_rows d_rows;
    std::vector<simd::complex_plane> d_planes;
    simd::soft_symbols d_soft;
    simd::estimates d_fused;
    simd::feedback_taps d_feedback;
    simd::aligned_floats d_work;
};

} // namespace gr::sise::volk_forms
