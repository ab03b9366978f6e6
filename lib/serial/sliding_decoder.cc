// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/sliding_decoder.h"

#include "serial/llr_algebra.h"

namespace gr::sise {
namespace {

//! Steps on each side of a run in which the trellis forgets its ends, even at rate 3/4.
constexpr std::int64_t warm_up = 96;
//! The code's fit is judged over so many steps. Random bits cost it about 2 nats a step,
//! and a codeword gains something.
constexpr std::int64_t fit_steps = 64;
constexpr float misfit_nats = 20;
//! What is left of the LLRs there: their signs.
constexpr float misfit_llr = 1e-3F;

} // namespace

void sliding_values::set(std::int64_t index, float value)
{
    if (index >= d_first) {
        const auto at = static_cast<std::size_t>(index - d_first);
        if (at >= d_values.size()) {
            d_values.resize(at + 1 + at / 8);
        }
        d_values[at] = value;
    }
}

void sliding_values::forget_before(std::int64_t index)
{
    if (index > d_first) {
        const auto size = static_cast<std::int64_t>(d_values.size());
        d_values.erase(d_values.begin(),
                       d_values.begin() + std::min(size, index - d_first));
        d_first = index;
    }
}

sliding_decoder::sliding_decoder(const serial_mode& mode,
                                 bool opened,
                                 std::int64_t first_symbol)
    : d_mode(mode),
      d_opened(opened),
      d_first_step(
          opened ? 0 : mode.units_in(first_symbol) * mode.unit_steps - mode.delay_steps),
      d_sent(mode.bit_at(first_symbol, opened)),
      d_sums(d_first_step * static_cast<std::int64_t>(mode.outputs())),
      d_extrinsic(d_sums),
      d_message(d_first_step)
{
}

void sliding_decoder::set(std::int64_t first_bit, const float* llrs, std::size_t count)
{
    for (std::int64_t bit = first_bit; count-- > 0; ++bit, ++llrs) {
        const std::int64_t place = d_mode.place_of(bit);
        d_sums.set(place, d_sums[place] + *llrs - d_sent[bit]);
        d_sent.set(bit, *llrs);
    }
}

std::vector<float> sliding_decoder::priors(std::int64_t first_bit,
                                           std::size_t count) const
{
    std::vector<float> llrs(count);
    for (float& llr : llrs) {
        const std::int64_t place = d_mode.place_of(first_bit);
        llr = std::clamp(
            d_extrinsic[place] + d_sums[place] - d_sent[first_bit++], -max_llr, max_llr);
    }
    return llrs;
}

// The trellis starts in state 0. Steps of which nothing is known lead to any other.
void sliding_decoder::decode_run(std::int64_t begin, std::int64_t end, bool ring)
{
    const std::int64_t first = begin - warm_up;
    const auto steps = static_cast<std::size_t>(end + warm_up - first);
    const auto decoder = d_code.core().make_decoder(steps);
    const auto order = decoder->arrange().value().places;
    std::vector<float> llrs(order.size());
    for (std::size_t i = 2 * serial_code_memory; i < order.size(); ++i) {
        std::int64_t place = 2 * first + static_cast<std::int64_t>(i);
        if (ring) {
            place += place < 2 * begin ? d_mode.advance
                     : place < 2 * end ? 0
                                       : -d_mode.advance;
        }
        llrs[order[i]] = d_opened && place < 0
                             ? -max_llr
                             : std::clamp(d_sums[place], -max_llr, max_llr);
    }
    std::vector<float> extrinsic(order.size());
    std::vector<float> posterior(steps);
    decoder->decode(
        llrs.data(), soft_decoder::pass::only, extrinsic.data(), posterior.data());
    for (std::int64_t step = end; step-- > begin;) {
        d_message.set(step, posterior[step - first]);
        for (const std::int64_t place : { 2 * step, 2 * step + 1 }) {
            d_extrinsic.set(place, extrinsic[order[place - 2 * first]]);
        }
    }
}

void sliding_decoder::decode(std::int64_t begin, std::int64_t end)
{
    if (d_mode.code == serial_mode::coding::none) {
        for (std::int64_t step = end; step-- > begin;) {
            d_message.set(step, d_sums[step]);
        }
    } else if (d_mode.code == serial_mode::coding::running) {
        decode_run(begin, end, false);
    } else {
        for (; begin < end; begin += d_mode.unit_steps) {
            decode_run(begin, begin + d_mode.unit_steps, true);
        }
    }
}

std::vector<float> sliding_decoder::message(std::int64_t begin, std::int64_t end) const
{
    std::vector<float> llrs;
    for (std::int64_t first = begin; first < end; first += fit_steps) {
        const std::int64_t last = std::min(end, first + fit_steps);
        float fit = 0;
        for (std::int64_t place = 2 * (last - fit_steps);
             place < 2 * last && d_mode.code != serial_mode::coding::none;
             ++place) {
            fit += agreement(d_sums[place], d_extrinsic[place]);
        }
        const float most = fit < -misfit_nats ? misfit_llr : max_llr;
        for (std::int64_t step = first; step < last; ++step) {
            llrs.push_back(std::clamp(d_message[step], -most, most));
        }
    }
    return llrs;
}

sliding_decoder::fit sliding_decoder::evidence(std::int64_t first_bit,
                                               std::size_t count) const
{
    const auto varies = [this](std::int64_t step) {
        for (std::int64_t late = step; late + std::int64_t{ serial_code_memory } > step;
             --late) {
            if ((d_message[late - 2] > 0) != (d_message[late] > 0)) {
                return true;
            }
        }
        return false;
    };
    const std::vector<float> predicted = priors(first_bit, count);
    const auto word = static_cast<std::int64_t>(d_mode.word_bits);
    const auto decided = [&](std::int64_t bit) {
        return predicted[bit - first_bit] + d_sent[bit] > 0;
    };
    fit sum;
    for (std::int64_t at = word; at < static_cast<std::int64_t>(count); at += word) {
        bool differs = false;
        bool seems_to = false;
        float gain = 0;
        float promised = 0;
        for (std::int64_t bit = first_bit + at; bit < first_bit + at + word; ++bit) {
            differs |= decided(bit) != decided(bit - word);
            seems_to |= (d_sent[bit] > 0) != (d_sent[bit - word] > 0);
            const float own = agreement(predicted[bit - first_bit], d_sent[bit]);
            sum.whole += own;
            if (varies(d_mode.place_of(bit) >> 1)) {
                gain += own;
                const float chance = std::exp(own) / 2; // of their agreeing as they do
                promised +=
                    chance * own + (1 - chance) * std::log(2 * (1 - chance) + 1e-6F);
            }
        }
        if (differs || (seems_to && gain < 0)) {
            sum.telling += gain;
            sum.promised += promised;
        }
    }
    return sum;
}

void sliding_decoder::forget_before(std::int64_t step)
{
    // Bits that are still being equalized may be of steps a whole interleaver earlier.
    const std::int64_t units = floor_divide(step - warm_up, d_mode.unit_steps) - 1;
    const std::int64_t first = units * d_mode.unit_steps - 2 * d_mode.delay_steps;
    d_sent.forget_before(d_mode.bit_at(
        d_mode.symbols_in(units - d_mode.delay_steps / d_mode.unit_steps), d_opened));
    d_sums.forget_before(first * static_cast<std::int64_t>(d_mode.outputs()));
    d_extrinsic.forget_before(first * static_cast<std::int64_t>(d_mode.outputs()));
    d_message.forget_before(first);
}

} // namespace gr::sise
