// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/burst_patience.h"

#include <cmath>

namespace gr::sise {
namespace {

//! Times the root of the expected errors. They wander by so much without any progress.
constexpr double least_progress = 0.4;
//! A burst with a lower error rate may yet lose its last few errors to a better estimate.
constexpr double stalled_error_rate = 0.02;
//! Shares of the allowed iterations that may pass without progress. Of 400 bursts that
//! got through at the thresholds of h2, h3 and a tone, none paused for the first. The
//! second is for a channel without the capacity.
constexpr double usual_pause = 0.3;
constexpr double hopeless_pause = 0.1;
constexpr double least_pause = 2;

} // namespace

burst_patience::verdict burst_patience::judge(int iteration,
                                              const iteration_report& report,
                                              const whitened_channel* steady,
                                              double share)
{
    if (iteration == 1 ||
        report.expected_errors <
            d_fewest_errors - least_progress * std::sqrt(d_fewest_errors)) {
        d_fewest_errors = report.expected_errors;
        d_idle = 0;
    } else if (report.expected_errors >
               stalled_error_rate * static_cast<double>(report.message.bits.size())) {
        ++d_idle;
    }
    const auto has_paused = [this](double part) {
        return d_idle >= std::max(least_pause, part * d_iterations - 0.5);
    };
    // A track that fades or wanders, or whose start interference has spoilt, may be found
    // only after many iterations without progress.
    if (steady != nullptr &&
        (has_paused(usual_pause) ||
         (has_paused(hopeless_pause) && d_rates(*steady).capacity < d_rate))) {
        return verdict::stalled;
    }
    const bool late =
        iteration >= share * d_iterations || d_idle >= share * usual_pause * d_iterations;
    return share < 1 && late ? verdict::hurried : verdict::go_on;
}

} // namespace gr::sise
