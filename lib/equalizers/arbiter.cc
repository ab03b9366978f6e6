// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/arbiter.h"

#include <numeric>

namespace gr::sise {

void arbiter::add_misfit(const rail& input,
                         const simd::bit_planes& candidate,
                         double sign)
{
    const std::size_t count = input.symbols();
    const std::size_t memory = input.model().memory();
    const bool complex = input.points().complex;
    simd::reset(d_certain, candidate.size(), count);
    for (std::size_t j = 0; j < candidate.size(); ++j) {
        std::transform(candidate[j].data(),
                       candidate[j].data() + count,
                       d_certain[j].data(),
                       [](float llr) { return llr > 0 ? max_llr : -max_llr; });
    }
    simd::soften(input.points(), d_certain, memory, d_symbols);
    d_taps.resize(memory + 1);
    for (std::size_t p = 0; p < input.samples().size(); ++p) {
        for (std::size_t k = 0; k <= memory; ++k) {
            d_taps.set(memory - k, input.model().taps[p][k]);
        }
        d_bank.start(complex);
        d_bank.add(d_symbols.mean, -static_cast<std::ptrdiff_t>(memory), d_taps);
        d_bank.run(count + memory, d_expected);
        const simd::complex_plane& seen = input.samples()[p];
        for (std::size_t t = 0; t < count + memory; ++t) {
            const double re = seen.re[t] - d_expected.re[t];
            const double im = complex ? seen.im[t] - d_expected.im[t] : 0.0;
            d_misfit[t + 1] += sign * (re * re + im * im);
        }
    }
}

void arbiter::run(const rail& input,
                  const simd::bit_planes& first,
                  const simd::bit_planes& second,
                  simd::bit_planes& chosen)
{
    const std::size_t count = input.symbols();
    const std::size_t memory = input.model().memory();
    d_misfit.assign(count + memory + 1, 0.0);
    add_misfit(input, first, 1);
    add_misfit(input, second, -1);
    std::partial_sum(d_misfit.begin(), d_misfit.end(), d_misfit.begin());

    // The paper's window of 15 samples, centred on the symbol's own and never fewer.
    const std::size_t half = std::max<std::size_t>(7, (memory + 1) / 2 + 2);
    simd::reset(chosen, first.size(), count);
    for (std::size_t n = 0; n < count; ++n) {
        const std::size_t centre = n + memory / 2;
        const double excess = d_misfit[std::min(centre + half + 1, count + memory)] -
                              d_misfit[centre - std::min(centre, half)];
        for (std::size_t j = 0; j < first.size(); ++j) {
            chosen[j][n] = (excess <= 0 ? first : second)[j][n];
        }
    }
}

} // namespace gr::sise
