// SPDX-License-Identifier: GPL-3.0-or-later
#include "study/benchmark.h"

#include "equalizers/channel_trellis.h"
#include "equalizers/filter_length.h"
#include "model/checks.h"
#include "simd/peak.h"
#include "simd/targets.h"
#include "study/volk_equalizers.h"
#include "study/volk_sums.h"

#include <chrono>
#include <deque>

namespace gr::sise {
namespace {

//! Calls `run` with 0, 1, 2 and so on, at least twice. \return seconds for one call
template <typename Run>
double time_calls(const Run& run, double seconds)
{
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t done = 1;; ++done) {
        run(done - 1);
        const double elapsed =
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
                .count();
        if (elapsed >= seconds && done >= 2) {
            return elapsed / static_cast<double>(done);
        }
    }
}

template <typename Forms>
volk_comparison compare(const std::string& name, Forms forms, double seconds)
{
    const auto rate = [seconds](const auto& run) {
        run(0); // sizes the buffers
        return static_cast<double>(volk_forms::frame) / time_calls(run, seconds);
    };
    volk_comparison result{ name, rate([&](std::size_t) { forms.run_fused(); }), 0, 0 };
    const Eigen::ArrayXf wanted = forms.fused_values();
    for (std::size_t form = 0; form < Forms::count; ++form) {
        result.volk_rate =
            std::max(result.volk_rate, rate([&](std::size_t) { forms.run_volk(form); }));
        const Eigen::ArrayXf error = (forms.volk_values() - wanted).abs();
        result.difference = std::max(
            result.difference,
            error.allFinite() ? error.maxCoeff() / wanted.abs().maxCoeff() : HUGE_VAL);
    }
    return result;
}

//! For each branch: one each way, and one for the LLR.
constexpr double branch_work = 3;

double equalizer_work(const whitened_channel& model, const std::string& name)
{
    const std::size_t memory = model.memory();
    if (name == "map") {
        return branch_work * count_branches(model, memory);
    }
    const bool feedback = name.find("dfe") != std::string::npos;
    mmse_designer designer;
    const auto window =
        choose_window({}, feedback, model.taps, model.points.complex, designer);
    const std::size_t rows = model.taps.size();
    const std::size_t unknowns = window.unknowns(memory);
    // The means are cancelled before the filter or after it. A belief's covariance is
    // multiplied by the taps, and half of it is updated.
    const std::size_t cancelling =
        feedback ? unknowns : std::min(unknowns, rows * (memory + 1));
    const std::size_t joint =
        model.points.antipodal ? 0 : std::min(memory, simd::joint_symbols);
    const std::size_t fed_back = feedback ? 3 * memory + 3 * joint * joint / 2 : 0;
    const std::size_t work = (model.points.complex ? 4 : 1) *
                                 (rows * window.length() + cancelling + fed_back) +
                             unknowns;
    return static_cast<double>(work * model.rails *
                               (name.find("bidfe") != std::string::npos ? 2 : 1));
}

} // namespace

double multiply_add_peak(double seconds)
{
    constexpr std::size_t rounds = 100000;
    double done = 0;
    const double each = time_calls(
        [&](std::size_t) { done = simd::exercise_multipliers(rounds); }, seconds);
    return done / each;
}

double multiply_adds(const trial_setup& setup, const std::string& name, bool coded)
{
    const whitened_channel model(
        setup.path, setup.format.modulation, setup.complex_samples);
    // The paper's code has eight branches for two bits, and gives its outputs' LLRs too.
    double work = coded ? (branch_work + 1) * 4 : 0;
    for (const std::string& member : split(split(name, ':').back(), '+')) {
        work += equalizer_work(model, member);
    }
    return work;
}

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
    return time_calls([&](std::size_t call) { run(call % count); }, seconds) /
           options.iterations;
}

std::vector<volk_comparison> compare_with_volk(double seconds)
{
    using namespace volk_forms;
    constexpr std::size_t long_filter = 256; // where a call's overhead matters little
    const simd::flush_denormals flushing;
    return { compare("real-fir", fir<float>(paper_filter), seconds),
             compare("complex-fir", fir<cfloat>(paper_filter), seconds),
             compare("long-real-fir", fir<float>(long_filter), seconds),
             compare("long-complex-fir", fir<cfloat>(long_filter), seconds),
             compare("real-feedback", real_feedback(), seconds),
             compare("complex-feedback", complex_feedback(), seconds),
             compare("time-varying", time_varying(), seconds),
             compare("combiner-sums", combiner_sums(), seconds),
             compare("combiner-mix", combiner_mix(), seconds) };
}

} // namespace gr::sise
