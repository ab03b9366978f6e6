// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/symbol_mapping.h"

#include "serial/llr_algebra.h"

namespace gr::sise {

symbol_mapping::symbol_mapping(const serial_mode& mode,
                               bool opened,
                               std::int64_t first,
                               const symbol_belief& others,
                               std::pair<std::size_t, std::size_t> live)
    : d_mode(mode),
      d_first_bit(mode.bit_at(first, opened)),
      d_priors(
          mode.bit_at(first + static_cast<std::int64_t>(others.mean.size()), opened) -
          d_first_bit),
      d_symbols(lay_out(opened, first, others, live))
{
}

scrambled_symbols symbol_mapping::lay_out(bool opened,
                                          std::int64_t first,
                                          const symbol_belief& others,
                                          std::pair<std::size_t, std::size_t> live)
{
    std::vector<std::uint32_t> places;
    waveform turns;
    for (auto n = static_cast<std::uint32_t>(live.first); n < live.second; ++n) {
        if (const slot sent = d_mode.slot_at(first + n, opened);
            sent.kind == slot::role::data) {
            places.push_back(n);
            turns.push_back(eighth_turn(sent.turn));
            d_data.push_back({ static_cast<std::uint32_t>(
                                   d_mode.bit_at(first + n, opened) - d_first_bit),
                               sent.flips,
                               sent.chip });
        }
    }
    return { others, d_mode.points, std::move(places), std::move(turns) };
}

void symbol_mapping::set_priors(std::vector<float> llrs)
{
    d_priors = std::move(llrs);
    simd::bit_planes& planes = d_symbols.llrs();
    for (std::size_t i = 0; i < d_data.size(); ++i) {
        const auto [bit, flips, chip] = d_data[i];
        const float* word = &d_priors[bit];
        if (chip != 0) {
            planes[0][i] = chip == 0b11 ? parity_llr(word[0], word[1]) : word[chip % 2];
            continue;
        }
        for (std::size_t j = 0; j < planes.size(); ++j) {
            planes[j][i] =
                (flips >> (planes.size() - 1 - j) & 1U) != 0 ? -word[j] : word[j];
        }
    }
}

//! A Walsh word repeats its two bits and their parity.
std::vector<float> symbol_mapping::despread()
{
    std::vector<float> llrs(bits());
    std::vector<float> parities(bits() / 2);
    for (std::size_t i = 0; i < d_data.size(); ++i) {
        const auto [bit, flips, chip] = d_data[i];
        (chip == 0b11 ? parities[bit / 2] : llrs[bit + chip % 2]) += d_extrinsic[0][i];
    }
    d_word_evidence = 0;
    for (std::size_t bit = 0; bit < llrs.size(); bit += 2) {
        // The likeliest word stands for all four.
        const float a = llrs[bit];
        const float b = llrs[bit + 1];
        const float c = parities[bit / 2];
        d_word_evidence += std::max(std::abs(a + b) - c, std::abs(a - b) + c) / 2;
        const float first = llrs[bit] + d_priors[bit];
        llrs[bit] += parity_llr(llrs[bit + 1] + d_priors[bit + 1], parities[bit / 2]);
        llrs[bit + 1] += parity_llr(first, parities[bit / 2]);
    }
    return llrs;
}

std::vector<float> symbol_mapping::demap(const symbol_estimates& seen)
{
    d_symbols.demap(seen, d_extrinsic);
    if (d_mode.walsh) {
        return despread();
    }
    std::vector<float> llrs(bits());
    const std::size_t each = d_extrinsic.size();
    for (std::size_t i = 0; i < d_data.size(); ++i) {
        for (std::size_t j = 0; j < each; ++j) {
            const float llr = d_extrinsic[j][i];
            llrs[d_data[i].bit + j] =
                (d_data[i].flips >> (each - 1 - j) & 1U) != 0 ? -llr : llr;
        }
    }
    return llrs;
}

} // namespace gr::sise
