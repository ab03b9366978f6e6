// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>

namespace gr::sise {

//! log(1 + exp(x)).
inline float soft_plus(float x)
{
    constexpr float linear = 10; // from here on, the rest is under 5e-5
    return std::max(x, 0.0F) +
           (std::abs(x) < linear ? std::log1p(std::exp(-std::abs(x))) : 0);
}

//! The LLR of the sum of two independent bits, modulo 2.
inline float parity_llr(float a, float b)
{
    return a + soft_plus(b - a) - soft_plus(a + b);
}

//! In nats: how much likelier than by chance a bit with this LLR is 1.
inline float gain_of_one(float llr)
{
    return static_cast<float>(M_LN2) - soft_plus(-llr);
}

/*!
 * The same, that two LLRs are of one bit. Neither is believed beyond a limit, so that a
 * few wrong ones do not outweigh many right ones.
 */
inline float agreement(float a, float b)
{
    constexpr float believed = 7;
    if (std::min(std::abs(a), std::abs(b)) > believed && (a > 0) == (b > 0)) {
        return M_LN2;
    }
    const float same = std::tanh(std::clamp(a, -believed, believed) / 2) *
                       std::tanh(std::clamp(b, -believed, believed) / 2);
    return std::log1p(same);
}

} // namespace gr::sise
