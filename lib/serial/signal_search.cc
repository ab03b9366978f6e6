// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/signal_search.h"

#include "link/clean/blind_cleaner.h"
#include "link/frame/burst_layout.h"
#include "model/whitened.h"

namespace gr::sise {
namespace {

//! Of two finds' shares. The same signal's differ less, unless it fades.
constexpr double much_better = 1.2;
//! Likewise. A part of a preamble matches less well than this.
constexpr double as_good = 0.7;

} // namespace


burst_geometry segment_geometry(const serial_standard& standard, const serial_mode* mode)
{
    static const burst_geometry band = burst_layout(serial_band());
    constexpr std::size_t interpolator_reach = 12;
    burst_geometry segment = band;
    segment.symbols = standard.segment + 2 * standard.margin;
    segment.preamble = 0;
    segment.open_start = segment.open_end = true;
    segment.window = segment.longest_channel = standard.window;
    segment.known_period = standard.known_period;
    segment.lead = 1;
    segment.slack =
        interpolator_reach +
        static_cast<std::size_t>(2 * most_stretch * static_cast<double>(segment.symbols));
    if (mode != nullptr) {
        simd::alphabet unit;
        const double deviation = make_alphabet(mode->points, true, unit);
        segment.symbol_power = deviation * deviation;
        segment.least_distance = deviation * unit.least_distance;
    }
    return segment;
}

signal_search::signal_search(const std::vector<const serial_standard*>& standards)
    : d_band(segment_geometry(*standards[0], nullptr)), d_search(d_band)
{
    for (const serial_standard* standard : standards) {
        for (const sync_pattern& pattern : standard->patterns) {
            d_search.add(pattern.known, pattern.periodic);
            d_patterns.push_back({ standard, &pattern, 0, {} });
        }
    }
}

//! Several short transmissions may open in one block.
std::optional<pilot_search::sighting> signal_search::earliest(std::size_t number)
{
    const sync_pattern& pattern = *d_patterns[number].pattern;
    const std::size_t length = 2 * pattern.known.size();
    auto seen = d_search.scan(number);
    while (pattern.opens && seen && seen->offset > length + length / 4) {
        const auto before = d_search.scan(number, seen->offset - length - length / 4);
        if (!before || before->share < as_good * seen->share) {
            break;
        }
        seen = before;
    }
    return seen;
}

std::vector<signal_search::find> signal_search::scan(const sample_history& history,
                                                     std::int64_t first)
{
    sensor_streams block = history.copy(first, pilot_search::block_size, false);
    clean_blindly(block, d_band, true);
    d_search.load(block);
    std::vector<find> found;
    for (std::size_t number = 0; number < d_patterns.size(); ++number) {
        if (const auto seen = earliest(number)) {
            find& next = found.emplace_back(d_patterns[number]);
            next.share = seen->share;
            next.lock.position =
                static_cast<double>(first) + static_cast<double>(seen->offset);
            next.lock.frequency = seen->frequency;
            next.lock.inverted = seen->inverted;
        }
    }
    return found;
}

/*
 * A signal that has only begun at the block's end matches in part, perhaps at a wrong
 * place or carrier. So each find gives way to a much better one of its kind in the next
 * block.
 */
std::vector<signal_search::find> signal_search::look(const sample_history& history,
                                                     std::int64_t first)
{
    std::vector<find> found = scan(history, first);
    const auto later =
        found.empty() ? found : scan(history, first + std::int64_t{ pilot_search::hop });
    for (find& each : found) {
        const double bar = much_better * each.share;
        for (const find& other : later) {
            const bool overlaps = other.pattern == each.pattern &&
                                  other.lock.position - each.lock.position <
                                      2 * static_cast<double>(each.pattern->known.size());
            if ((overlaps || (each.pattern->periodic && other.pattern->periodic)) &&
                other.share > std::max(bar, each.share)) {
                each = other;
            }
        }
    }
    // Frames have known symbols in common, so of the periodic patterns only the best
    // counts.
    const auto order = [](const find& each) {
        return std::pair(each.pattern->periodic,
                         each.pattern->periodic ? -each.share : each.lock.position);
    };
    std::sort(found.begin(), found.end(), [&](auto& a, auto& b) {
        return order(a) < order(b);
    });
    const auto periodic = std::find_if(
        found.begin(), found.end(), [](auto& each) { return each.pattern->periodic; });
    found.erase(periodic == found.end() ? periodic : periodic + 1, found.end());
    return found;
}

} // namespace gr::sise
