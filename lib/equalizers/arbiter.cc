// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizers/arbiter.h"

#include <numeric>

namespace gr::sise {

void arbiter::measure(const rail& input, const simd::bit_planes& candidate)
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
    d_misfit.assign(count + memory + 1, 0.0);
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
            d_misfit[t + 1] += re * re + im * im;
        }
    }
    std::partial_sum(d_misfit.begin(), d_misfit.end(), d_misfit.begin());
}

void arbiter::run(const rail& input,
                  std::initializer_list<const simd::bit_planes*> candidates,
                  simd::bit_planes& chosen)
{
    const std::size_t count = input.symbols();
    const std::size_t memory = input.model().memory();
    // The paper's window of 15 samples, centred on the symbol's own and never fewer.
    const std::size_t half = std::max<std::size_t>(7, (memory + 1) / 2 + 2);
    simd::reset(chosen, input.points().bits, count);
    d_least.resize(count);
    for (const simd::bit_planes* candidate : candidates) {
        measure(input, *candidate);
        const bool first = candidate == *candidates.begin();
        for (std::size_t n = 0; n < count; ++n) {
            const std::size_t centre = n + memory / 2;
            const double misfit = d_misfit[std::min(centre + half + 1, count + memory)] -
                                  d_misfit[centre - std::min(centre, half)];
            if (first || misfit < d_least[n] - 1e-6) {
                d_least[n] = misfit;
                for (std::size_t j = 0; j < chosen.size(); ++j) {
                    chosen[j][n] = (*candidate)[j][n];
                }
            }
        }
    }
}

} // namespace gr::sise
