// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/burst_finder.h"

#include "link/clean/blind_cleaner.h"
#include "model/checks.h"
#include "model/convolution.h"
#include "simd/targets.h"

namespace gr::sise {
namespace {

//! Inside a burst, another needs this share of its score, and this many times the match
//! that the first one's own symbols could give.
constexpr float least_inner_score = 0.5F;
constexpr double imitation_margin = 1.5;
//! Samples at each end of a burst that may be lost without its counting as cut short.
constexpr std::int64_t spared_start = 6;
constexpr std::int64_t spared_end = 4;

//! The most of a preamble's power that a burst's pilots match, or its data by chance.
double imitation_of(const burst_layout& layout)
{
    constexpr double chance_odds = 8; // twice the nats against it, in any one burst
    const std::size_t count = layout.preamble;
    waveform later(&layout.known[count], layout.known.data() + layout.symbols);
    waveform matched(later.size());
    later.resize(later.size() + count);
    fast_correlate(layout.known.data(),
                   &later[matched.size() - 1],
                   count,
                   matched.size(),
                   matched.data());
    double most = (2 * std::log(static_cast<double>(layout.symbols)) + chance_odds) /
                  static_cast<double>(count);
    const double whole = energy(layout.known.data(), count);
    for (const cfloat match : matched) {
        most = std::max(most, std::norm(match) / (whole * whole));
    }
    return most;
}

} // namespace

burst_finder::burst_finder(const link_profile& profile,
                           double samples_per_symbol,
                           std::size_t sensors)
    : d_formats(profile),
      d_layout(d_formats.opening()),
      d_history(static_cast<std::int64_t>(2 * d_layout.lead + d_formats.most_slack()))
{
    require_range<double>(
        "samples_per_symbol", samples_per_symbol, 2, limits::samples_per_symbol);
    require_range<std::size_t>("the number of sensors", sensors, 1, limits::sensors);
    d_filters.assign(sensors,
                     resampler::front_filter(samples_per_symbol, d_layout.passband));
    if (d_layout.preamble > 0) {
        const waveform preamble = d_layout.leading_symbols();
        d_search.emplace(d_layout, preamble, d_layout.preamble_shows_inversion);
        d_verifier.emplace(d_layout,
                           preamble,
                           profile.guard,
                           d_layout.preamble_shows_inversion,
                           *d_search);
        d_imitation = imitation_of(d_layout);
        d_history +=
            static_cast<std::int64_t>(d_verifier->before() + d_search->skipped());
    }
    if (d_formats.has_header()) {
        d_headers.emplace(d_formats);
    } else if (sensors == 1) { // several can receive a burst under a far stronger one
        d_pilots.emplace(
            waveform(d_layout.known.data(), d_layout.known.data() + d_layout.symbols),
            d_layout.preamble);
    }
    // Silence before the stream lets us recognize a preamble that its start cuts into.
    d_origin = d_history + static_cast<std::int64_t>(d_layout.window_samples() +
                                                     2 * d_layout.preamble);
    d_streams.assign(sensors, waveform(d_origin));
    d_searched =
        d_search ? d_history
                 : d_origin + static_cast<std::int64_t>(d_layout.pulse_peak -
                                                        2 * burst_layout::pulse_padding);
}

sensor_streams burst_finder::copy(std::int64_t position, std::size_t count) const
{
    sensor_streams taken;
    for (const waveform& stream : d_streams) {
        const cfloat* first = &stream[position - d_base];
        taken.emplace_back(first, first + count);
    }
    return taken;
}

double burst_finder::input_position(std::int64_t position) const
{
    return static_cast<double>(position - d_origin) * d_filters[0].step();
}

void burst_finder::push(const std::vector<const cfloat*>& samples, std::size_t count)
{
    const simd::flush_denormals flushing;
    d_pushed += count;
    for (std::size_t p = 0; p < d_streams.size(); ++p) {
        const waveform silence(samples[p] != nullptr ? 0 : count);
        d_filters[p].push(
            samples[p] != nullptr ? samples[p] : silence.data(), count, d_streams[p]);
    }
    if (d_search) {
        search();
    } else {
        expect_next();
    }
    cut();
    forget();
}

void burst_finder::mark_gap() { d_gaps.push_back(static_cast<double>(d_pushed)); }

void burst_finder::finish()
{
    mark_gap();
    d_end = d_gaps.back();
    const std::size_t needed =
        d_layout.cut_samples() + d_formats.most_slack() + 2 * d_filters[0].reach() +
        (d_search ? 3 * d_search->block_size() + d_verifier->length() : 0);
    push(std::vector<const cfloat*>(d_streams.size()),
         static_cast<std::size_t>(static_cast<double>(needed) * d_filters[0].step()));
}

void burst_finder::search()
{
    // A preamble's sidelobes reach as far as it is long. But after a short burst, the
    // next one scores from a channel's length before its start.
    const std::size_t period = 2 * (d_layout.symbols + d_layout.profile.guard);
    const auto patience = static_cast<std::int64_t>(std::min(
        std::max(period - std::min(period, d_search->delays() + 8), d_layout.preamble),
        d_search->extent()));
    const auto settle = [&](std::int64_t now) {
        if (d_best && now > d_best->position + patience) {
            d_candidates.push_back(*d_best);
            d_candidates.back().position -=
                static_cast<std::int64_t>(d_search->skipped());
            d_best.reset();
        }
    };
    while (d_searched + static_cast<std::int64_t>(d_search->block_size()) <=
           stream_end()) {
        verify_until(d_searched + static_cast<std::int64_t>(d_search->block_size()));
        if (const std::int64_t passed = unbroken_samples(); passed > 0) {
            d_searched += passed;
            settle(d_searched);
            continue;
        }
        sensor_streams block = copy(d_searched, d_search->block_size());
        clean_blindly(block, d_layout, true);
        for (const auto& found : d_search->scan(block)) {
            const std::int64_t position =
                d_searched + static_cast<std::int64_t>(found.offset);
            settle(position);
            if (!d_best || found.score > d_best->score) {
                d_best = { position, found.score, found.frequency, found.inverted };
            }
        }
        d_searched += static_cast<std::int64_t>(d_search->hop());
        settle(d_searched);
    }
    verify_until(stream_end());
}

//! Those from d_searched on at which no burst can start, since the last one goes on.
std::int64_t burst_finder::unbroken_samples() const
{
    if (!d_pilots || !d_last || d_searched <= d_last->position) {
        return 0;
    }
    const auto begin = static_cast<std::size_t>(d_searched - d_last->position);
    const std::size_t until =
        d_pilots->unbroken_until({ &d_streams[0][d_searched - d_base],
                                   begin,
                                   begin + d_search->block_size(),
                                   d_last->frequency,
                                   d_last->inverted });
    // A start scores from this far before it.
    const std::size_t early = d_search->delays() + d_search->ambiguity();
    return static_cast<std::int64_t>(until - begin) - static_cast<std::int64_t>(early);
}

void burst_finder::verify_until(std::int64_t end)
{
    const auto needed = static_cast<std::int64_t>(
        d_verifier->length() - d_verifier->before() +
        (d_headers ? d_layout.cut_samples() - 2 * d_layout.preamble : 0));
    for (; !d_candidates.empty() && d_candidates.front().position + needed <= end;
         d_candidates.pop_front()) {
        verify(d_candidates.front());
    }
}

/*
 * A burst's own symbols pass the search now and then: by the channel's colour, by chance,
 * or where its pilots repeat the preamble. So inside one, a start must match better than
 * they could, follow a guard, or have a header that holds.
 */
void burst_finder::verify(const sighting& best)
{
    const auto is_inside = [this](std::int64_t position) {
        return d_last &&
               position + static_cast<std::int64_t>(d_search->delays()) < d_last->end;
    };
    // Several sensors can receive a burst under a stronger one.
    const bool weak =
        d_streams.size() == 1 && d_last && best.score < least_inner_score * d_last->score;
    if (weak && !d_headers &&
        is_inside(best.position + static_cast<std::int64_t>(d_search->delays()))) {
        return;
    }
    const std::int64_t first =
        best.position - static_cast<std::int64_t>(d_verifier->before());
    const auto found = d_verifier->verify(
        copy(first, d_verifier->length()), best.frequency, best.inverted);
    if (!found) {
        return;
    }
    const std::int64_t position = first + static_cast<std::int64_t>(found->position);
    sighting burst{
        position, best.score, found->frequency, found->inverted, found->stretch
    };
    if (d_headers) {
        waveform samples;
        burst.told = d_headers->read(cut_out(burst, samples));
    }
    if (is_inside(position) && !found->after_quiet && !burst.told &&
        (weak || found->share < imitation_margin * d_imitation)) {
        return;
    }
    burst.end =
        position + std::llround(static_cast<double>(2 * geometry_of(burst).symbols) *
                                (1 + found->fitted_stretch));
    d_last = d_pending.emplace_back(burst);
}

//! With nothing known to search for, bursts are taken to follow on from the first sample.
void burst_finder::expect_next()
{
    const auto period = static_cast<std::int64_t>(2 * d_layout.sent_samples() /
                                                  d_layout.profile.samples_per_symbol);
    for (; d_searched < stream_end() && input_position(d_searched) < d_end;
         d_searched += period) {
        d_pending.push_back(
            { d_searched,
              0,
              0,
              false,
              0,
              d_searched + static_cast<std::int64_t>(2 * d_layout.symbols) });
    }
}

std::int64_t burst_finder::start_of(const sighting& burst) const
{
    return burst.position -
           static_cast<std::int64_t>(2 * d_layout.lead + geometry_of(burst).slack);
}

cut_burst burst_finder::cut_out(const sighting& burst, waveform& samples) const
{
    const std::size_t length = geometry_of(burst).cut_samples();
    const std::size_t sensors = d_streams.size();
    samples.resize(length * sensors);
    for (std::size_t p = 0; p < sensors; ++p) {
        const cfloat* first = &d_streams[p][start_of(burst) - d_base];
        for (std::size_t i = 0; i < length; ++i) {
            samples[i * sensors + p] = first[i];
        }
    }
    if (burst.inverted) {
        conjugate(samples);
    }
    return {
        samples.data(), sensors, burst.frequency / M_PI, 1 / (1 + burst.stretch) - 1
    };
}

void burst_finder::cut()
{
    for (; !d_pending.empty(); d_pending.pop_front()) {
        const sighting& burst = d_pending.front();
        const double first = input_position(burst.position + spared_start);
        const double last = input_position(burst.end - spared_end);
        const bool spoilt =
            first < 0 || std::any_of(d_gaps.begin(), d_gaps.end(), [&](double gap) {
                return gap > first && gap < last;
            });
        if (!spoilt && start_of(burst) + static_cast<std::int64_t>(
                                             geometry_of(burst).cut_samples()) >
                           stream_end()) {
            return;
        }
        found_burst& found = bursts.emplace_back();
        found.position = input_position(burst.position);
        if (!spoilt) {
            const cut_burst whole = cut_out(burst, found.samples);
            found.carrier_offset = whole.carrier_offset;
            found.clock_offset = whole.clock_offset;
            found.inverted = burst.inverted;
            found.header = burst.told ? std::optional(burst.told->header) : std::nullopt;
        }
    }
}

void burst_finder::forget()
{
    std::int64_t keep = std::min(d_best ? d_best->position : d_searched, stream_end());
    for (const auto* waiting : { &d_candidates, &d_pending }) {
        for (const sighting& each : *waiting) {
            keep = std::min(keep, each.position);
        }
    }
    keep -= d_history;
    if (2 * (keep - d_base) > static_cast<std::int64_t>(d_streams[0].size())) {
        for (waveform& stream : d_streams) {
            stream.erase(stream.begin(), stream.begin() + (keep - d_base));
        }
        d_base = keep;
    }
    while (!d_gaps.empty() && d_gaps.front() < input_position(keep)) {
        d_gaps.pop_front();
    }
}

} // namespace gr::sise
