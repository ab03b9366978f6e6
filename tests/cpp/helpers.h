// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "reference.h"

#include <gnuradio/sise/equalizer.h>

#include <gtest/gtest.h>

#include <functional>

inline std::vector<float> equalize(const std::string& name, const reference::frame& input)
{
    std::vector<float> extrinsic(input.prior.size());
    gr::sise::equalizer::make(name)->equalize(
        input.observe(), input.prior.data(), extrinsic.data());
    return extrinsic;
}

//! LLRs beyond `limit` need only agree on being beyond it.
template <typename T>
testing::AssertionResult agree(const std::vector<float>& found,
                               const std::vector<T>& expected,
                               double tolerance = 3e-3,
                               double limit = 22)
{
    if (found.size() != expected.size()) {
        return testing::AssertionFailure()
               << found.size() << " LLRs, not " << expected.size();
    }
    for (std::size_t i = 0; i < found.size(); ++i) {
        const double wanted = std::clamp<double>(expected[i], -limit, limit);
        if (!(std::abs(std::clamp<double>(found[i], -limit, limit) - wanted) <=
              tolerance * (1 + std::abs(wanted)))) {
            return testing::AssertionFailure()
                   << "LLR " << i << " is " << found[i] << ", not " << expected[i];
        }
    }
    return testing::AssertionSuccess();
}

inline testing::AssertionResult refuses(const std::function<void()>& call,
                                        const std::string& words)
{
    try {
        call();
    } catch (const std::invalid_argument& error) {
        return std::string(error.what()).find(words) != std::string::npos
                   ? testing::AssertionSuccess()
                   : testing::AssertionFailure() << "the message is: " << error.what();
    }
    return testing::AssertionFailure() << "nothing was refused";
}

inline gr::sise::channel named(const std::string& name, double noise_var)
{
    return { gr::sise::channel::named_taps(name), noise_var };
}

inline std::size_t wrong_signs(const std::vector<float>& llr,
                               const std::vector<std::uint8_t>& bits)
{
    std::size_t wrong = 0;
    for (std::size_t i = 0; i < bits.size(); ++i) {
        wrong += (llr[i] > 0) != (bits[i] != 0) ? 1 : 0;
    }
    return wrong;
}
