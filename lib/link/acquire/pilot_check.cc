// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/acquire/pilot_check.h"

namespace gr::sise {
namespace {

//! Each run has a phase of its own, so a shorter one would fit anything.
constexpr std::size_t shortest_run = 8;
//! Other symbols match so many pilots this well once in 10^4 times, at any of the delays.
//! Under a burst of equal power, these themselves match at most half.
constexpr std::size_t least_pilots = 48;
constexpr double least_share = 0.6;
//! In samples, by which the strongest path may lie off the place that was found.
constexpr std::size_t most_late = 2;

} // namespace

pilot_check::pilot_check(const waveform& known, std::size_t preamble)
{
    for (std::size_t n = preamble; n < known.size(); ++n) {
        run next{ 2 * n, {} };
        for (; n < known.size() && known[n] != 0.0F && next.pilots.size() < least_pilots;
             ++n) {
            next.pilots.push_back(known[n]);
        }
        if (next.pilots.size() >= shortest_run) {
            d_runs.push_back(std::move(next));
        }
    }
}

bool pilot_check::is_there(const run* first, const run* end, const burst& heard)
{
    const cfloat step(std::polar(1.0, -2 * heard.frequency));
    // The likeliest delay comes first.
    for (const std::size_t late :
         { most_late, most_late + 1, most_late - 1, 2 * most_late, std::size_t{ 0 } }) {
        double matched = 0;
        double power = 0;
        for (const run* each = first; each != end; ++each) {
            const cfloat* sample =
                heard.samples + (each->first + late - most_late - heard.begin);
            cfloat turn = 1;
            cfloat sum = 0;
            double strength = 0;
            for (const cfloat pilot : each->pilots) {
                sum += (heard.inverted ? std::conj(*sample) : *sample) * turn *
                       std::conj(pilot);
                power += std::norm(*sample);
                strength += std::norm(pilot);
                turn *= step;
                sample += 2;
            }
            matched += std::norm(sum) / strength;
        }
        if (matched > least_share * power) {
            return true;
        }
    }
    return false;
}

// A burst that begins within some runs spoils the next ones, if not these.
std::size_t pilot_check::unbroken_until(const burst& heard) const
{
    const run* const last = d_runs.data() + d_runs.size();
    const run* first = std::partition_point(d_runs.data(), last, [&](const run& each) {
        return each.first < heard.begin + most_late;
    });
    std::size_t until = heard.begin;
    for (; first != last; ++first) {
        const run* end = first;
        std::size_t pilots = 0;
        for (; end != last && pilots < least_pilots; ++end) {
            pilots += end->pilots.size();
        }
        const bool whole =
            pilots >= least_pilots &&
            (end - 1)->first + 2 * (end - 1)->pilots.size() + most_late <= heard.end;
        if (!whole || !is_there(first, end, heard)) {
            break;
        }
        until = first->first;
    }
    return until;
}

} // namespace gr::sise
