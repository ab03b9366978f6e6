// SPDX-License-Identifier: GPL-3.0-or-later
#include "reference.h"

#include <array>

namespace reference {
namespace {

double log_add(double a, double b)
{
    const double larger = std::max(a, b);
    return larger == -HUGE_VAL ? larger : larger + std::log1p(std::exp(-std::abs(a - b)));
}

//! Sums the weights of sequences by the value of each of their bits.
class marginals
{
public:
    explicit marginals(std::size_t bits) : d_sums(bits, { -HUGE_VAL, -HUGE_VAL }) {}

    void add(std::size_t i, std::size_t bit, double metric)
    {
        d_sums[i].at(bit) = log_add(d_sums[i].at(bit), metric);
    }

    void add(const std::vector<std::uint8_t>& bits, double metric)
    {
        for (std::size_t i = 0; i < bits.size(); ++i) {
            add(i, bits[i], metric);
        }
    }

    llrs less(const std::vector<float>& prior) const
    {
        llrs out;
        for (std::size_t i = 0; i < d_sums.size(); ++i) {
            out.push_back(
                std::clamp(d_sums[i][1] - d_sums[i][0] - prior[i], -50.0, 50.0));
        }
        return out;
    }

private:
    std::vector<std::array<double, 2>> d_sums;
};

std::vector<std::uint8_t> bits_of(std::size_t word, std::size_t count)
{
    std::vector<std::uint8_t> bits(count);
    for (std::size_t i = 0; i < count; ++i) {
        bits[i] = (word >> i) & 1U;
    }
    return bits;
}

double agreement(const std::vector<std::uint8_t>& bits, const std::vector<float>& llr)
{
    double metric = 0;
    for (std::size_t i = 0; i < bits.size(); ++i) {
        metric += bits[i] != 0 ? llr[i] : 0;
    }
    return metric;
}

} // namespace

llrs brute_force_map(const frame& input)
{
    const std::size_t count = input.path.subchannels();
    marginals sums(input.bits.size());
    for (std::size_t word = 0; word < std::size_t{ 1 } << input.bits.size(); ++word) {
        const auto bits = bits_of(word, input.bits.size());
        const auto sent = input.points.map(bits.data(), bits.size());
        double metric = agreement(bits, input.prior);
        for (std::size_t i = 0; i < input.samples.size(); ++i) {
            std::complex<double> error = input.samples[i];
            for (std::size_t k = 0, t = i / count; k < input.path.length() && k <= t;
                 ++k) {
                error -= t - k < sent.size()
                             ? input.path.taps()[i % count][k] * sent[t - k]
                             : 0;
            }
            metric -= std::norm(error) / input.path.noise_var()[i % count] /
                      (input.complex_samples ? 1 : 2);
        }
        sums.add(bits, metric);
    }
    return sums.less(input.prior);
}

llrs serial_map(const frame& input)
{
    const auto& taps = input.path.taps()[0];
    const std::size_t states = std::size_t{ 1 } << (taps.size() - 1);
    const std::size_t steps = input.samples.size();
    const std::size_t count = input.symbols();
    const auto gamma = [&](std::size_t t, std::size_t history) {
        double error = input.samples[t].real();
        for (std::size_t k = 0; k < taps.size() && k <= t; ++k) {
            error -= t - k >= count               ? 0
                     : ((history >> k) & 1U) != 0 ? taps[k].real()
                                                  : -taps[k].real();
        }
        return (t < count && history % 2 == 1 ? input.prior[t] : 0) -
               error * error / (2 * input.path.noise_var()[0]);
    };
    std::vector<llrs> alpha(steps + 1, llrs(states, -HUGE_VAL));
    alpha[0][0] = 0;
    for (std::size_t t = 0; t < steps; ++t) {
        for (std::size_t history = 0; history < 2 * states; ++history) {
            double& next = alpha[t + 1][history % states];
            next = log_add(next, alpha[t][history / 2] + gamma(t, history));
        }
    }
    marginals sums(count);
    llrs beta(states, 0.0);
    for (std::size_t t = steps; t-- > 0;) {
        llrs earlier(states, -HUGE_VAL);
        for (std::size_t history = 0; history < 2 * states; ++history) {
            const double onward = gamma(t, history) + beta[history % states];
            earlier[history / 2] = log_add(earlier[history / 2], onward);
            if (t < count) {
                sums.add(t, history % 2, alpha[t][history / 2] + onward);
            }
        }
        beta = earlier;
    }
    return sums.less(input.prior);
}

decoded brute_force_decode(const gr::sise::frame_format& format,
                           std::size_t message_bits,
                           const std::vector<float>& llr)
{
    marginals message(message_bits);
    marginals sent(llr.size());
    for (std::size_t word = 0; word < std::size_t{ 1 } << message_bits; ++word) {
        const auto bits = bits_of(word, message_bits);
        const auto coded = format.channel_bits(bits.data(), bits.size());
        message.add(bits, agreement(coded, llr));
        sent.add(coded, agreement(coded, llr));
    }
    return { message.less(std::vector<float>(message_bits)), sent.less(llr) };
}

} // namespace reference
