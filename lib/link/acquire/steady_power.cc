// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/acquire/steady_power.h"

namespace gr::sise {
namespace {

//! In samples. The pulse begins this far before its peak, and a shorter cell's power is a
//! guess.
constexpr std::size_t rising_edge = 6;
constexpr std::size_t shortest_cell = 32;
//! Of the burst's power. A guard must be below the first; a cell below the second may be
//! one, by four deviations of the noise's power in the shortest.
constexpr double clear_guard = 0.25;
constexpr double possible_guard = 0.5;
//! Over so many samples, a burst that is strong enough to be received adds far more.
constexpr std::size_t long_cell = 512;
constexpr double most_power = 1.3;

double mean_power(const cfloat* samples, std::size_t count)
{
    return energy(samples, count) / static_cast<double>(count);
}

} // namespace

std::optional<steady_power>
steady_power::of(const cfloat* start, std::size_t preamble, std::size_t guard)
{
    const std::size_t cell = std::min(guard, most_before - rising_edge);
    if (cell < shortest_cell) {
        return std::nullopt;
    }
    const double power = mean_power(start, 2 * preamble);
    const bool clear = mean_power(start - rising_edge - cell, cell) < clear_guard * power;
    return clear && std::isfinite(power) ? std::optional(steady_power(power, cell))
                                         : std::nullopt;
}

bool steady_power::holds(const cfloat* samples, std::size_t count) const
{
    for (std::size_t first = 0; first + d_cell <= count; first += d_cell) {
        if (!(mean_power(samples + first, d_cell) > possible_guard * d_power)) {
            return false;
        }
    }
    for (std::size_t first = 0; first + long_cell <= count; first += long_cell) {
        if (!(mean_power(samples + first, long_cell) < most_power * d_power)) {
            return false;
        }
    }
    return true;
}

} // namespace gr::sise
