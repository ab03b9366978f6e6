// SPDX-License-Identifier: GPL-3.0-or-later
// The BCJR's recursions on one piece. Highway compiles this file once for each target.
#if defined(SISE_SIMD_FORWARD_BACKWARD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SISE_SIMD_FORWARD_BACKWARD_INL_H
#undef SISE_SIMD_FORWARD_BACKWARD_INL_H
#else
#define SISE_SIMD_FORWARD_BACKWARD_INL_H
#endif

#include "simd/bcjr.h"
#include "simd/segments.h"
#include "simd/trellis_step-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {


//! A piece of the job in rows, and the working memory.
struct bcjr_rows {
    std::size_t rows;
    std::size_t size;   //!< floats in one sequence
    std::size_t window; //!< rows between checkpoints
    bool keeps_windows; //!< all of them, rather than working each out again

    bool ends_in_zero;
    bool wants_labels;
    float* start; //!< the logarithm of each state's weight at the piece's first step
    float* observed;
    float* prior;
    float* input_llr;
    float* label_llr;
    float* forward_marks; //!< the state weights where each window starts
    float* backward_marks;
    float* carried; //!< the state weights between windows
    //! These four hold one vector of lanes at a time, so that no cache line is half used.
    float* alpha; //!< for each row of a window, and one more
    float* beta;  //!< two rows
    float* gamma; //!< label weights for each row of a window
    float* entry; //!< input weights for each row of a window
};

template <typename Ring, shape Shape>
class forward_backward
{
public:
    forward_backward(const trellis& graph, const bcjr_rows& rows)
        : d_graph(graph),
          d_rows(rows),
          d_state_size(graph.states * lanes),
          d_row_size(graph.states * width),
          d_least(all(Ring::one))
    {
    }

    //! \return false if the arithmetic ran out of range
    bool run()
    {
        sweep<true>();
        sweep<false>();
        return hn::AllTrue(tag(), hn::Ge(d_least, all(Ring::least_safe)));
    }

private:
    std::size_t input_bits() const
    {
        return Shape == shape::any ? d_graph.input_bits : 1;
    }
    std::size_t inputs() const { return std::size_t{ 1 } << input_bits(); }

    //! Runs the segments, then again from their neighbours' ends until they meet.
    template <bool Forward>
    void sweep()
    {
        const std::size_t windows = (d_rows.rows + d_rows.window - 1) / d_rows.window;
        float* marks = Forward ? d_rows.forward_marks : d_rows.backward_marks;
        float* carried = d_rows.carried;
        std::fill_n(carried, d_state_size, Ring::one);
        for (std::size_t s = 0; s < d_graph.states; ++s) {
            if (Forward) {
                carried[s * lanes] = hn::GetLane(Ring::from_log(all(d_rows.start[s])));
            } else if (s > 0 && d_rows.ends_in_zero) {
                carried[s * lanes + lanes - 1] = Ring::zero;
            }
        }
        for (std::size_t pass = 0; pass < lanes; ++pass) {
            for (std::size_t i = 0; i < windows; ++i) {
                float* mark = marks + i * d_state_size;
                if (pass > 0 && close(carried, mark)) {
                    return;
                }
                std::copy_n(carried, d_state_size, mark);
                for (std::size_t lane = 0; lane < lanes; lane += width) {
                    if (Forward) {
                        forward_window(i, lane, carried);
                    } else {
                        backward_window(windows - 1 - i, lane);
                    }
                }
            }
            std::copy_n(carried, d_state_size, d_rows.beta);
            std::copy_n(marks, d_state_size, carried);
            (Forward ? pass_to_next_lane
                     : pass_to_previous_lane)(d_rows.beta, d_graph.states, carried);
        }
    }

    bool close(const float* a, const float* b) const
    {
        for (std::size_t i = 0; i < d_state_size; i += width) {
            if (!Ring::close(load(a + i), load(b + i))) {
                return false;
            }
        }
        return true;
    }

    HWY_INLINE void copy_states(const float* from,
                                std::size_t from_step,
                                state_factors factors,
                                float* to,
                                std::size_t to_step) const
    {
        for (std::size_t s = 0, states = d_graph.states; s < states; ++s) {
            store(Ring::mul(load(from + s * from_step), factors.even), to + s * to_step);
            std::swap(factors.even, factors.odd);
        }
    }

    //! The weight of every combination of some bits, from their LLRs.
    HWY_INLINE void expand(const float* llrs, std::size_t bits, float* table) const
    {
        const odds first = Ring::from_llr(load(llrs));
        store(first.zero, table);
        store(first.one, table + width);
        for (std::size_t j = 1, size = 2; j < bits; ++j, size *= 2) {
            const odds bit = Ring::from_llr(load(llrs + j * d_rows.size));
            for (std::size_t i = size; i-- > 0;) {
                const vec weight = load(table + i * width);
                store(Ring::mul(weight, bit.one), table + (2 * i + 1) * width);
                store(Ring::mul(weight, bit.zero), table + 2 * i * width);
            }
        }
    }

    //! Each bit's LLR from sums over the combinations, weighted by the other bits alone.
    HWY_INLINE void
    extract(const vec* sums, const float* llrs, std::size_t bits, float* out) const
    {
        odds weights[8];
        for (std::size_t j = 0; j < bits && bits > 1; ++j) {
            weights[j] = Ring::from_llr(load(llrs + j * d_rows.size));
        }
        vec folded[max_table / 2];
        for (std::size_t kept = 0; kept < bits; ++kept) {
            const vec* from = sums;
            std::size_t size = std::size_t{ 1 } << bits;
            for (std::size_t j = 0; j < kept; ++j, from = folded) {
                size /= 2;
                for (std::size_t i = 0; i < size; ++i) {
                    folded[i] = Ring::mul_add(from[i],
                                              weights[j].zero,
                                              Ring::mul(from[i + size], weights[j].one));
                }
            }
            for (std::size_t j = bits - 1; j > kept; --j, from = folded) {
                size /= 2;
                for (std::size_t i = 0; i < size; ++i) {
                    folded[i] = Ring::mul_add(from[2 * i],
                                              weights[j].zero,
                                              Ring::mul(from[2 * i + 1], weights[j].one));
                }
            }
            store(clip(Ring::to_llr({ from[0], from[1] })), out + kept * d_rows.size);
        }
    }

    //! Their log-likelihoods. \tparam Dimensions 0 for any \return the largest
    template <std::size_t Dimensions>
    HWY_INLINE vec measure_labels(const float* observed, float* gamma) const
    {
        const std::size_t dimensions = Dimensions > 0 ? Dimensions : d_graph.dimensions;
        const std::size_t stride = d_rows.size;
        const float* point = d_graph.points.data();
        const float* bias = d_graph.bias.data();
        const vec first = load(observed);
        const vec second = Dimensions == 1 ? first : load(observed + stride);
        vec best = all(never);
        vec other_best = best; // two in turn, so that neither waits for itself
#pragma GCC unroll 2
        for (std::size_t i = 0, labels = d_graph.labels; i < labels;
             ++i, point += dimensions) {
            vec metric = hn::MulAdd(first, all(point[0]), all(bias[i]));
            if constexpr (Dimensions != 1) {
                metric = hn::MulAdd(second, all(point[1]), metric);
            }
            for (std::size_t d = 2; d < dimensions; ++d) {
                metric = hn::MulAdd(load(observed + d * stride), all(point[d]), metric);
            }
            store(metric, gamma + i * width);
            best = hn::Max(best, metric);
            std::swap(best, other_best);
        }
        return hn::Max(best, other_best);
    }

    HWY_INLINE void weigh_labels(const float* observed, float* gamma) const
    {
        const std::size_t dimensions = d_graph.dimensions;
        const std::size_t labels = d_graph.labels;
        if (d_graph.points.empty()) {
            expand(observed, dimensions, gamma);
            return;
        }
        const vec best = dimensions == 1   ? measure_labels<1>(observed, gamma)
                         : dimensions == 2 ? measure_labels<2>(observed, gamma)
                                           : measure_labels<0>(observed, gamma);
        for (std::size_t i = 0; i < labels; ++i) {
            store(Ring::from_log(load(gamma + i * width) - best), gamma + i * width);
        }
    }

    //! Points alpha, gamma and entry at a window's place. \return its rows
    std::size_t select_window(std::size_t index, std::size_t lane)
    {
        const std::size_t slot =
            d_rows.keeps_windows ? (index * lanes + lane) / width : 0;
        d_alpha = d_rows.alpha + slot * (d_rows.window + 1) * d_row_size;
        d_gamma = d_rows.gamma + slot * d_rows.window * d_graph.labels * width;
        d_entry = d_rows.entry + slot * d_rows.window * inputs() * width;
        return std::min(d_rows.window, d_rows.rows - index * d_rows.window);
    }

    HWY_INLINE trellis_step<Ring, Shape> step_at(std::size_t t) const
    {
        return { d_graph,
                 d_gamma + t * d_graph.labels * width,
                 d_entry + t * inputs() * width };
    }

    //! Fills alpha, gamma and entry for a window; `end` receives its last weights.
    std::size_t forward_window(std::size_t index, std::size_t lane, float* end)
    {
        const std::size_t first = index * d_rows.window;
        const std::size_t count = select_window(index, lane);
        for (std::size_t t = 0; t < count; ++t) {
            const std::size_t at = (first + t) * lanes + lane;
            weigh_labels(d_rows.observed + at, d_gamma + t * d_graph.labels * width);
            expand(d_rows.prior + at, input_bits(), d_entry + t * inputs() * width);
        }
        state_factors factors{ all(Ring::one), all(Ring::one) };
        copy_states(d_rows.forward_marks + index * d_state_size + lane,
                    lanes,
                    factors,
                    d_alpha,
                    width);
        for (std::size_t t = 0; t < count; ++t) {
            float* before = d_alpha + t * d_row_size;
            factors = step_at(t).forward(before, factors, before + d_row_size);
        }
        if (end != nullptr) {
            copy_states(d_alpha + count * d_row_size, width, factors, end + lane, lanes);
        }
        return count;
    }

    void backward_window(std::size_t index, std::size_t lane)
    {
        const std::size_t count = d_rows.keeps_windows
                                      ? select_window(index, lane)
                                      : forward_window(index, lane, nullptr);
        float* after = d_rows.beta;
        float* before = after + d_row_size;
        vec norm = all(Ring::one);
        copy_states(d_rows.carried + lane, lanes, { norm, norm }, after, width);
        for (std::size_t t = count; t-- > 0; std::swap(before, after)) {
            const std::size_t at = (index * d_rows.window + t) * lanes + lane;
            const float* alpha = d_alpha + t * d_row_size;
            const auto step = step_at(t);
            if (Shape != shape::shifting && d_rows.wants_labels) {
                vec sums[max_table];
                step.sum_labels(alpha, after, sums);
                extract(sums,
                        d_rows.observed + at,
                        d_graph.dimensions,
                        d_rows.label_llr + at);
            }
            vec sums[Shape == shape::any ? max_table : 2];
            norm = step.backward(alpha, after, norm, before, sums);
            vec evidence = all(Ring::zero);
            for (std::size_t x = 0; x < inputs(); ++x) {
                evidence = Ring::mul_add(load(step.entry + x * width), sums[x], evidence);
            }
            d_least = hn::Min(d_least, evidence);
            extract(sums, d_rows.prior + at, input_bits(), d_rows.input_llr + at);
        }
        copy_states(after, width, { norm, norm }, d_rows.carried + lane, lanes);
    }

    const trellis& d_graph;
    const bcjr_rows d_rows;
    const std::size_t d_state_size;
    const std::size_t d_row_size;
    float* d_alpha = nullptr;
    float* d_gamma = nullptr;
    float* d_entry = nullptr;
    vec d_least;
};

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
