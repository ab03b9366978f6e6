// SPDX-License-Identifier: GPL-3.0-or-later
// One step of the BCJR's recursions. Highway compiles this file once for each target.
#if defined(SISE_SIMD_TRELLIS_STEP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SISE_SIMD_TRELLIS_STEP_INL_H
#undef SISE_SIMD_TRELLIS_STEP_INL_H
#else
#define SISE_SIMD_TRELLIS_STEP_INL_H
#endif

#include "simd/bcjr.h"
#include "simd/semirings-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::sise::simd::HWY_NAMESPACE {

constexpr std::size_t max_table = 256; // inputs, or labels made of bits

//! Two inputs keep the sums in registers. A trellis that also shifts falls into
//! butterflies.
enum class shape { any, binary, shifting };

//! What the stored weights of even and odd states lack to be true, and to sum to one.
struct state_factors {
    vec even;
    vec odd;
};

//! Each state, label and input has one vector of weights.
template <typename Ring, shape Shape>
struct trellis_step {
    HWY_INLINE state_factors forward(const float* before,
                                     state_factors factors,
                                     float* after) const
    {
        if constexpr (Shape == shape::shifting) {
            return forward_butterflies(before, factors, after);
        }
        const trellis::branch* branch = graph.incoming.data();
        const std::size_t fan = inputs();
        vec total = all(Ring::zero);
        for (std::size_t s = 0, size = graph.states * width; s < size; s += width) {
            vec sum = Ring::mul(at(before, branch->state), weight_of(*branch));
            ++branch;
            for (std::size_t x = 1; x < fan; ++x, ++branch) {
                sum = Ring::mul_add(at(before, branch->state), weight_of(*branch), sum);
            }
            sum = Ring::mul(sum, factors.even);
            store(sum, after + s);
            total = Ring::add(total, sum);
        }
        const vec norm = Ring::inverse(total);
        return { norm, norm };
    }

    /*!
     * \param alpha this step's row, which the next step's follows
     * \param sums receives each input's weight, without its prior
     * \return the factor that normalizes `before`
     */
    HWY_INLINE vec backward(
        const float* alpha, const float* after, vec norm, float* before, vec* sums) const
    {
        const std::size_t size = graph.states * width;
        if constexpr (Shape == shape::shifting) {
            return backward_butterflies(alpha + size, after, norm, before, sums);
        }
        const std::size_t fan = inputs();
        vec priors[Shape == shape::any ? max_table : 2];
        for (std::size_t x = 0; x < fan; ++x) {
            priors[x] = load(entry + x * width);
            sums[x] = all(Ring::zero);
        }
        const trellis::branch* branch = graph.outgoing.data();
        vec total = all(Ring::zero);
        for (std::size_t s = 0; s < size; s += width) {
            const vec here = load(alpha + s);
            vec sum = all(Ring::zero);
            for (std::size_t x = 0; x < fan; ++x, ++branch) {
                const vec onward =
                    Ring::mul(at(gamma, branch->label), at(after, branch->state));
                sums[x] = Ring::mul_add(here, onward, sums[x]);
                sum = Ring::mul_add(priors[x], onward, sum);
            }
            sum = Ring::mul(sum, norm);
            store(sum, before + s);
            total = Ring::add(total, sum);
        }
        return Ring::inverse(total);
    }

    //! Each label's weight, without its own likelihood.
    HWY_INLINE void sum_labels(const float* alpha, const float* after, vec* sums) const
    {
        for (std::size_t i = 0; i < graph.labels; ++i) {
            sums[i] = all(Ring::zero);
        }
        const trellis::branch* branch = graph.outgoing.data();
        const std::size_t fan = inputs();
        for (std::size_t s = 0, size = graph.states * width; s < size; s += width) {
            for (std::size_t x = 0; x < fan; ++x, ++branch) {
                vec& sum = sums[branch->label / lanes];
                sum = Ring::mul_add(Ring::mul(load(alpha + s), load(entry + x * width)),
                                    at(after, branch->state),
                                    sum);
            }
        }
    }

    const trellis& graph;
    const float* gamma; //!< the labels' weights
    const float* entry; //!< the inputs'

private:
    HWY_INLINE std::size_t inputs() const
    {
        return Shape == shape::any ? std::size_t{ 1 } << graph.input_bits : 2;
    }

    //! \param place an index times `lanes`
    static HWY_INLINE vec at(const float* table, std::size_t place)
    {
        const auto* bytes = reinterpret_cast<const char*>(table);
        if constexpr (sizeof(float) * width >=
                      lanes) { // an address mode, and no division
            return load(reinterpret_cast<const float*>(
                bytes + place * (sizeof(float) * width / lanes)));
        }
        return load(table + place / lanes * width);
    }

    HWY_INLINE vec weight_of(const trellis::branch& branch) const
    {
        return Ring::mul(at(gamma, branch.label), at(entry, branch.input));
    }

    /*
     * States s and s + half both lead to 2s and 2s + 1. A state's lowest bit is the input
     * that led to it, so that input's prior is left out until the next step reads the
     * state. An input's LLR then comes from the two recursions' states alone.
     */
    HWY_INLINE state_factors forward_butterflies(const float* before,
                                                 state_factors factors,
                                                 float* after) const
    {
        const std::size_t half = graph.states / 2;
        const trellis::branch* low = graph.outgoing.data();
        const trellis::branch* high = low + 2 * half;
        odds totals[2] = { { all(Ring::zero), all(Ring::zero) },
                           { all(Ring::zero), all(Ring::zero) } };
        for (std::size_t s = 0; s < half; s += 2) {
            for (std::size_t odd = 0; odd < 2; ++odd, low += 2, high += 2) {
                const vec factor = odd != 0 ? factors.odd : factors.even;
                const vec a = Ring::mul(load(before + (s + odd) * width), factor);
                const vec b = Ring::mul(load(before + (s + odd + half) * width), factor);
                const vec zero = Ring::mul_add(
                    a, at(gamma, low[0].label), Ring::mul(b, at(gamma, high[0].label)));
                const vec one = Ring::mul_add(
                    a, at(gamma, low[1].label), Ring::mul(b, at(gamma, high[1].label)));
                store(zero, after + 2 * (s + odd) * width);
                store(one, after + (2 * (s + odd) + 1) * width);
                totals[odd] = { Ring::add(totals[odd].zero, zero),
                                Ring::add(totals[odd].one, one) };
            }
        }
        const odds prior{ load(entry), load(entry + width) };
        const vec norm = Ring::inverse(
            Ring::mul_add(prior.zero,
                          Ring::add(totals[0].zero, totals[1].zero),
                          Ring::mul(prior.one, Ring::add(totals[0].one, totals[1].one))));
        return { Ring::mul(prior.zero, norm), Ring::mul(prior.one, norm) };
    }

    HWY_INLINE vec backward_butterflies(
        const float* alpha, const float* after, vec norm, float* before, vec* sums) const
    {
        const std::size_t half = graph.states / 2;
        const trellis::branch* low = graph.outgoing.data();
        const trellis::branch* high = low + 2 * half;
        const odds prior{ Ring::mul(load(entry), norm),
                          Ring::mul(load(entry + width), norm) };
        const vec none = all(Ring::zero);
        odds matched[2] = { { none, none }, { none, none } };
        vec totals[2] = { none, none };
        for (std::size_t s = 0; s < half; s += 2) {
            for (std::size_t odd = 0; odd < 2; ++odd, low += 2, high += 2) {
                const std::size_t next = 2 * (s + odd) * width;
                const odds onward{ load(after + next), load(after + next + width) };
                matched[odd] = {
                    Ring::mul_add(load(alpha + next), onward.zero, matched[odd].zero),
                    Ring::mul_add(
                        load(alpha + next + width), onward.one, matched[odd].one)
                };
                const vec zero = Ring::mul(onward.zero, prior.zero);
                const vec one = Ring::mul(onward.one, prior.one);
                const vec a = Ring::mul_add(zero,
                                            at(gamma, low[0].label),
                                            Ring::mul(one, at(gamma, low[1].label)));
                const vec b = Ring::mul_add(zero,
                                            at(gamma, high[0].label),
                                            Ring::mul(one, at(gamma, high[1].label)));
                store(a, before + (s + odd) * width);
                store(b, before + (s + odd + half) * width);
                totals[odd] = Ring::add(totals[odd], Ring::add(a, b));
            }
        }
        sums[0] = Ring::add(matched[0].zero, matched[1].zero);
        sums[1] = Ring::add(matched[0].one, matched[1].one);
        return Ring::inverse(Ring::add(totals[0], totals[1]));
    }
};

} // namespace gr::sise::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
