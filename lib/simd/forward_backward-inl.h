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
#include "simd/semirings-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

constexpr std::size_t max_table = 256; // inputs, or labels made of bits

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
    float* alpha;   //!< for each row of a window, and one more
    float* beta;    //!< two rows
    float* gamma;   //!< label weights for each row of a window
    float* entry;   //!< input weights for each row of a window
};

//! \tparam Binary the trellis has two inputs, which keeps the sums in registers
template <typename Ring, bool Binary>
class forward_backward
{
public:
    forward_backward(const trellis& graph, const bcjr_rows& rows)
        : d_graph(graph),
          d_rows(rows),
          d_state_size(graph.states * lanes),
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
    std::size_t input_bits() const { return Binary ? 1 : d_graph.input_bits; }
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

    HWY_INLINE void copy_states(const float* from, vec factor, float* to) const
    {
        for (std::size_t i = 0; i < d_state_size; i += lanes) {
            store(Ring::mul(load(from + i), factor), to + i);
        }
    }

    //! The weight of every combination of some bits, from their LLRs.
    HWY_INLINE void expand(const float* llrs, std::size_t bits, float* table) const
    {
        const odds first = Ring::from_llr(load(llrs));
        store(first.zero, table);
        store(first.one, table + lanes);
        for (std::size_t j = 1, size = 2; j < bits; ++j, size *= 2) {
            const odds bit = Ring::from_llr(load(llrs + j * d_rows.size));
            for (std::size_t i = size; i-- > 0;) {
                const vec weight = load(table + i * lanes);
                store(Ring::mul(weight, bit.one), table + (2 * i + 1) * lanes);
                store(Ring::mul(weight, bit.zero), table + 2 * i * lanes);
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

    HWY_INLINE void weigh_labels(const float* observed, float* gamma) const
    {
        const std::size_t dimensions = d_graph.dimensions;
        const std::size_t labels = d_graph.labels;
        if (d_graph.points.empty()) {
            expand(observed, dimensions, gamma);
            return;
        }
        const float* point = d_graph.points.data();
        const float* bias = d_graph.bias.data();
        const std::size_t stride = d_rows.size;
        const vec first = load(observed);
        const vec second = dimensions > 1 ? load(observed + stride) : all(0.0F);
        const std::size_t next = dimensions > 1 ? 1 : 0;
        vec best = all(never);
        vec other_best = best; // two in turn, so that neither waits for itself
        for (std::size_t i = 0; i < labels; ++i, point += dimensions) {
            vec metric = hn::MulAdd(first, all(point[0]), all(bias[i]));
            metric = hn::MulAdd(second, all(point[next]), metric);
            for (std::size_t d = 2; d < dimensions; ++d) {
                metric = hn::MulAdd(load(observed + d * stride), all(point[d]), metric);
            }
            store(metric, gamma + i * lanes);
            best = hn::Max(best, metric);
            std::swap(best, other_best);
        }
        best = hn::Max(best, other_best);
        for (std::size_t i = 0; i < labels; ++i) {
            store(Ring::from_log(load(gamma + i * lanes) - best), gamma + i * lanes);
        }
    }

    //! Points alpha, gamma and entry at a window's place. \return its rows
    std::size_t select_window(std::size_t index, std::size_t lane)
    {
        const std::size_t slot = d_rows.keeps_windows ? index : 0;
        d_alpha = d_rows.alpha + slot * (d_rows.window + 1) * d_state_size + lane;
        d_gamma = d_rows.gamma + slot * d_rows.window * d_graph.labels * lanes + lane;
        d_entry = d_rows.entry + slot * d_rows.window * inputs() * lanes + lane;
        return std::min(d_rows.window, d_rows.rows - index * d_rows.window);
    }

    //! Fills alpha, gamma and entry for a window; `end` receives its last weights.
    std::size_t forward_window(std::size_t index, std::size_t lane, float* end)
    {
        const std::size_t first = index * d_rows.window;
        const std::size_t count = select_window(index, lane);
        const std::size_t size = d_state_size;
        const std::size_t fan = inputs();
        for (std::size_t t = 0; t < count; ++t) {
            const std::size_t at = (first + t) * lanes + lane;
            weigh_labels(d_rows.observed + at, d_gamma + t * d_graph.labels * lanes);
            expand(d_rows.prior + at, input_bits(), d_entry + t * fan * lanes);
        }
        vec norm = all(Ring::one);
        copy_states(d_rows.forward_marks + index * size + lane, norm, d_alpha);
        for (std::size_t t = 0; t < count; ++t) {
            const float* gamma = d_gamma + t * d_graph.labels * lanes;
            const float* entry = d_entry + t * fan * lanes;
            const float* before = d_alpha + t * size;
            float* after = d_alpha + (t + 1) * size;
            const trellis::branch* branch = d_graph.incoming.data();
            vec total = all(Ring::zero);
            for (std::size_t s = 0; s < size; s += lanes) {
                vec sum = Ring::mul(
                    load(before + branch->state),
                    Ring::mul(load(gamma + branch->label), load(entry + branch->input)));
                ++branch;
                for (std::size_t x = 1; x < fan; ++x, ++branch) {
                    sum = Ring::mul_add(load(before + branch->state),
                                        Ring::mul(load(gamma + branch->label),
                                                  load(entry + branch->input)),
                                        sum);
                }
                sum = Ring::mul(sum, norm);
                store(sum, after + s);
                total = Ring::add(total, sum);
            }
            norm = Ring::inverse(total);
        }
        if (end != nullptr) {
            copy_states(d_alpha + count * size, norm, end + lane);
        }
        return count;
    }

    void backward_window(std::size_t index, std::size_t lane)
    {
        const std::size_t count = d_rows.keeps_windows
                                      ? select_window(index, lane)
                                      : forward_window(index, lane, nullptr);
        float* after = d_rows.beta;
        float* before = after + d_state_size;
        vec norm = all(Ring::one);
        copy_states(d_rows.carried + lane, norm, after);
        for (std::size_t t = count; t-- > 0; std::swap(before, after)) {
            const std::size_t at = (index * d_rows.window + t) * lanes + lane;
            if (d_rows.wants_labels) {
                emit_labels(t, at, after);
            }
            norm = backward_step(t, at, after, norm, before);
        }
        copy_states(after, norm, d_rows.carried + lane);
    }

    //! Also writes the inputs' LLRs. \return the factor that normalizes `before`
    HWY_INLINE vec backward_step(
        std::size_t t, std::size_t at, const float* after, vec norm, float* before)
    {
        const std::size_t size = d_state_size;
        const std::size_t fan = inputs();
        const float* alpha = d_alpha + t * size;
        const float* gamma = d_gamma + t * d_graph.labels * lanes;
        vec entry[Binary ? 2 : max_table];
        vec sums[Binary ? 2 : max_table];
        for (std::size_t x = 0; x < fan; ++x) {
            entry[x] = load(d_entry + (t * fan + x) * lanes);
            sums[x] = all(Ring::zero);
        }
        const trellis::branch* branch = d_graph.outgoing.data();
        vec total = all(Ring::zero);
        for (std::size_t s = 0; s < size; s += lanes) {
            const vec here = load(alpha + s);
            vec sum = all(Ring::zero);
            for (std::size_t x = 0; x < fan; ++x, ++branch) {
                const vec onward =
                    Ring::mul(load(gamma + branch->label), load(after + branch->state));
                sums[x] = Ring::mul_add(here, onward, sums[x]);
                sum = Ring::mul_add(entry[x], onward, sum);
            }
            sum = Ring::mul(sum, norm);
            store(sum, before + s);
            total = Ring::add(total, sum);
        }
        vec evidence = all(Ring::zero);
        for (std::size_t x = 0; x < fan; ++x) {
            evidence = Ring::mul_add(entry[x], sums[x], evidence);
        }
        d_least = hn::Min(d_least, evidence);
        extract(sums, d_rows.prior + at, input_bits(), d_rows.input_llr + at);
        return Ring::inverse(total);
    }

    HWY_INLINE void emit_labels(std::size_t t, std::size_t at, const float* after) const
    {
        const std::size_t fan = inputs();
        const float* alpha = d_alpha + t * d_state_size;
        const float* entry = d_entry + t * fan * lanes;
        vec sums[max_table];
        for (std::size_t i = 0; i < d_graph.labels; ++i) {
            sums[i] = all(Ring::zero);
        }
        const trellis::branch* branch = d_graph.outgoing.data();
        for (std::size_t s = 0; s < d_state_size; s += lanes) {
            for (std::size_t x = 0; x < fan; ++x, ++branch) {
                vec& sum = sums[branch->label / lanes];
                sum = Ring::mul_add(Ring::mul(load(alpha + s), load(entry + x * lanes)),
                                    load(after + branch->state),
                                    sum);
            }
        }
        extract(sums, d_rows.observed + at, d_graph.dimensions, d_rows.label_llr + at);
    }

    const trellis& d_graph;
    const bcjr_rows d_rows;
    const std::size_t d_state_size;
    float* d_alpha = nullptr;
    float* d_gamma = nullptr;
    float* d_entry = nullptr;
    vec d_least;
};

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
