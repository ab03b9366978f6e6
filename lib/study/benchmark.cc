// SPDX-License-Identifier: GPL-3.0-or-later
#include "study/benchmark.h"

#include <chrono>
#include <deque>

namespace gr::sise {

double time_passes(const trial_setup& setup,
                   const std::string& name,
                   int iterations,
                   bool new_channel,
                   double seconds)
{
    // As in a stream, no frame is still in the cache when its turn comes.
    const std::size_t count =
        std::max<std::size_t>(2, 400000 / setup.format.symbols(setup.message_bits));
    std::deque<trial> frames;
    std::vector<std::vector<float>> priors;
    std::vector<channel> channels;
    for (std::size_t i = 0; i < count; ++i) {
        frames.emplace_back(setup).make(i);
        priors.push_back(frames.back().gaussian_llrs(2, i));
        auto noise_var = setup.path.noise_var();
        noise_var[0] *= new_channel ? 1 + 1e-3 * static_cast<double>(i) : 1;
        channels.emplace_back(setup.path.taps(), noise_var);
    }
    receiver_options options;
    options.iterations = std::max(1, iterations);
    options.early_stop = false;
    receiver loop(name, setup.format, options);
    const auto single = iterations == 0 ? equalizer::make(name) : nullptr;
    observation seen(setup.path, setup.format.modulation, setup.complex_samples);
    std::vector<float> extrinsic(priors[0].size());
    const auto run = [&](std::size_t i) {
        seen.set_channel(channels[i]);
        frames[i].load_into(seen);
        if (single) {
            single->equalize(seen, priors[i].data(), extrinsic.data());
        } else {
            loop.decode(seen, setup.message_bits);
        }
    };

    run(count - 1); // sizes the buffers
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t done = 1;; ++done) {
        run((done - 1) % count);
        const double elapsed =
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
                .count();
        if (elapsed >= seconds && done >= 2) {
            return elapsed / static_cast<double>(done) / options.iterations;
        }
    }
}

} // namespace gr::sise
