// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/reception.h"

#include <numeric>

namespace gr::sise {
namespace {

constexpr auto one_second = static_cast<std::int64_t>(serial_symbol_rate); // symbols
//! A signal that is gone for longer has ended.
constexpr std::int64_t longest_fade = 10 * one_second;
//! So has one that gives garbage for longer, which is that fade through the longest
//! interleaver, and a little more.
constexpr int longest_garbage_seconds = 24;
//! A trial gives up after twice the longest interleaver and a little more. The next one
//! starts half as long before, in case a message has just begun on an idle line.
constexpr std::int64_t longest_trial = 24 * one_second;
//! Symbols over which the stretch is first searched for. A trial of so many segments has
//! measured it better.
constexpr std::size_t settling_symbols = 2880;
constexpr int timing_segments = 3;
//! Of the usual SNR. A signal whose known symbols match ours only in part gives less.
constexpr double faltering_share = 0.3;
//! Data that are taken for a preamble give less.
constexpr double least_opening_snr = 1;
//! Segments without a signal in a row, at which the way back ends.
constexpr int longest_way_back = 2;

//! In radians a sample: 20 Hz, from which a follower still finds the carrier.
constexpr double same_carrier = 0.026;

constexpr double sample_rate = 2 * serial_symbol_rate;
constexpr double snr_bandwidth = 3000;

//! In samples squared: what a lone path's pulse has.
double pulse_variance(const serial_standard& standard)
{
    air_sums alone;
    for (const cfloat tap : segment_geometry(standard, nullptr).pulse) {
        alone.profile.push_back(std::norm(tap));
    }
    return alone.delay_variance();
}

//! Of the data and the known symbols together.
double mean_power(const serial_mode& mode)
{
    const double data =
        static_cast<double>(mode.cycle_words) / static_cast<double>(mode.cycle.size());
    return 1 + data * (energy(mode.points.data(), mode.points.size()) /
                           static_cast<double>(mode.points.size()) -
                       1);
}

} // namespace

reception::reception(const sample_history& history,
                     const signal_search::find& found,
                     std::int64_t earliest,
                     const serial_options& options,
                     std::deque<serial_report>& reports)
    : d_history(history),
      d_standard(*found.standard),
      d_pattern(*found.pattern),
      d_options(options),
      d_reports(reports),
      d_earliest(earliest),
      d_length(static_cast<std::int64_t>(d_standard.segment)),
      d_margin(static_cast<std::int64_t>(d_standard.margin)),
      d_follower(segment_geometry(d_standard, nullptr)),
      d_lock(found.lock),
      // A periodic pattern is found in the middle of what the search has seen. A margin
      // is whole words.
      d_next(d_pattern.periodic ? -d_length / 2 / d_margin * d_margin : 0),
      d_live_end(d_next),
      d_data_start(sample_of(d_pattern.opens ? d_length : 0)),
      d_trial(std::in_place, d_standard, d_pattern)
{
    if (d_pattern.periodic && !options.mode.empty() &&
        !d_trial->keep_only(d_standard.mode(options.mode))) {
        d_resume = position();
    }
}

std::int64_t reception::sample_of(std::int64_t symbol) const
{
    return std::llround(d_lock.position_of(symbol));
}

std::int64_t reception::samples_needed() const
{
    const auto settling = static_cast<std::int64_t>(d_settled ? 0 : settling_symbols);
    return d_follower.samples_for(d_lock,
                                  d_next + std::max(settling, d_length + d_margin));
}

bool reception::explains(const signal_search::find& found) const
{
    if (found.standard != &d_standard || found.pattern->opens ||
        found.lock.inverted != d_lock.inverted) {
        return false;
    }
    // All of a standard's periods are multiples of the shortest.
    auto period = static_cast<double>(d_standard.modes[0].cycle.size());
    for (const sync_pattern& each : d_standard.patterns) {
        period = each.periodic ? std::min(period, static_cast<double>(each.known.size()))
                               : period;
    }
    // A trial counts the symbols from its own pattern.
    const std::int64_t symbol =
        found.pattern->candidates[0].symbol - (d_trial ? d_trial->likeliest().symbol : 0);
    const double late =
        (found.lock.position - d_lock.position_of(symbol)) / (2 * (1 + d_lock.stretch));
    return std::abs(std::remainder(late, period)) <
               static_cast<double>(d_standard.window) / 2 &&
           std::abs(found.lock.frequency - d_lock.frequency_at(d_next)) < same_carrier;
}

waveform reception::known(std::int64_t first, std::size_t count) const
{
    return d_trial ? d_trial->known(first, count)
                   : agreed_symbols({ { d_mode, 0, d_opened } }, first, count);
}

void reception::settle()
{
    const std::int64_t first = std::min(d_next, d_lock.symbol);
    d_follower.settle(d_history, d_lock, first, known(first, settling_symbols));
    d_settled = true;
    if (d_trial && d_pattern.periodic) {
        walk_back();
        d_trial->start_at(d_next);
        d_live_end = d_next;
    }
    d_found = d_lock;
}

//! \param direction 1 or -1, in which it then moves on
std::unique_ptr<stream_segment> reception::take(std::int64_t direction)
{
    const std::int64_t first = d_next - d_margin;
    d_next += direction * d_length;
    return d_follower.take(d_history,
                           d_lock,
                           first,
                           known(first, d_length + 2 * d_margin),
                           d_next - d_margin);
}

void reception::step()
{
    if (!d_settled) {
        settle();
    }
    const double usual = std::reduce(d_lock.snr.begin(), d_lock.snr.end());
    auto segment = take(1);
    const auto [begin, end] =
        segment ? segment->live() : std::pair<std::size_t, std::size_t>();
    d_snr = segment ? segment->measure(begin, end).snr() : 0;
    d_falters = begin > d_standard.margin ||
                end < d_standard.margin + d_standard.segment ||
                d_snr < faltering_share * usual;
    if (segment && d_window && !d_opened && !d_window->has_segments()) {
        d_start = std::max<std::int64_t>(
            0,
            sample_of(d_next - d_length - d_margin + static_cast<std::int64_t>(begin)));
    }
    if (segment) {
        d_live_end = d_next - d_length - d_margin + static_cast<std::int64_t>(end);
    }
    if (d_trial) {
        try_modes(segment.get());
    } else {
        d_window->add(std::move(segment));
        deliver(false);
    }
    if (!is_over() &&
        (d_next - d_live_end > longest_fade || (d_window && d_window->has_slipped()) ||
         (d_reader && d_reader->garbage() >
                          std::size_t{ longest_garbage_seconds } * d_mode->bit_rate))) {
        conclude(serial_report::ending::signal_lost);
    }
}

void reception::try_modes(stream_segment* segment)
{
    d_trial->add(segment);
    if (++d_tried == 1) {
        const bool is_vague = d_pattern.repeats && d_trial->is_adrift();
        const std::size_t half = d_standard.margin + d_pattern.known.size() / 2;
        if (segment == nullptr || d_trial->is_refuted() || is_vague ||
            (!d_pattern.periodic &&
             (segment->live().first > half || segment->live().second < half))) {
            d_resume = d_earliest;
            d_may_recur = segment != nullptr && d_pattern.repeats;
            return;
        }
        d_credible = true;
        if (!d_options.mode.empty() &&
            !d_trial->keep_only(d_standard.mode(d_options.mode))) {
            d_mode = d_trial->likeliest().mode;
            d_reports.push_back(report(serial_report::kind::other, {}));
            d_resume = sample_of(std::max(d_length, -d_trial->likeliest().symbol));
            return;
        }
    }
    if (d_pattern.opens) {
        d_data_start = sample_of(-d_trial->likeliest().symbol);
    }
    const bool last = d_tried * d_length > longest_trial;
    if (const auto chosen = d_trial->decide(last)) {
        begin(*chosen);
    } else if (last) {
        d_resume = sample_of(d_next - longest_trial / 2);
    }
}

void reception::walk_back()
{
    // The lock is left as it was in the earliest segment with a signal.
    stream_lock earliest = d_lock;
    std::int64_t start = d_next;
    const std::int64_t limit = std::max(d_earliest, d_history.begin());
    for (int absent = 0;
         absent < longest_way_back && sample_of(d_next + d_length) > limit;) {
        absent = take(-1) ? 0 : absent + 1;
        if (absent == 0) {
            earliest = d_lock;
            start = d_next + d_length;
        }
    }
    d_lock = earliest;
    d_next = start;
}

//! A preamble that could not be read may yet be seen, once the mode is known.
void reception::find_opening()
{
    constexpr std::int64_t tried_segments = 3;
    for (std::int64_t start = d_next; start < d_next + tried_segments * d_length;
         start += d_length) {
        if (d_mode->symbols_in(d_mode->units_in(start)) != start) {
            continue;
        }
        stream_lock lock = d_lock;
        lock.renumber(-start);
        const std::int64_t first = -d_length - 2 * d_margin;
        const auto segment =
            d_follower.take(d_history,
                            lock,
                            first,
                            agreed_symbols({ { d_mode, 0, true } }, first, -first),
                            0);
        const double usual = std::reduce(d_lock.snr.begin(), d_lock.snr.end());
        if (segment && segment->measure(0, -first).snr() >
                           std::min(least_opening_snr, faltering_share * usual)) {
            d_lock.renumber(-start);
            d_opened = true;
            d_next = 0;
            d_data_start = sample_of(0);
            return;
        }
    }
}

void reception::begin(const sync_pattern::candidate& chosen)
{
    d_mode = chosen.mode;
    d_opened = chosen.opened;
    const std::int64_t first = d_trial->first();
    d_trial.reset();
    d_follower = stream_follower(segment_geometry(d_standard, d_mode));
    d_settled = d_tried >= timing_segments || !d_opened;
    if (d_tried >= timing_segments) {
        d_found.stretch = d_lock.stretch;
        d_found.timing_errors[2] = d_lock.timing_errors[2];
    }
    d_lock = d_found;
    d_lock.renumber(chosen.symbol);
    d_next =
        floor_divide(chosen.symbol + first + (d_opened ? d_length - 1 : 0), d_length) *
        d_length;
    if (d_opened) {
        d_data_start = sample_of(0);
    } else if (!d_pattern.periodic) {
        walk_back();
    } else if (!d_mode->opening.empty()) {
        find_opening();
    }
    d_start = std::max<std::int64_t>(
        0,
        sample_of(d_opened ? -static_cast<std::int64_t>(d_mode->opening.size())
                           : d_next));
    d_live_end = d_next;
    d_falters = false;
    d_window.emplace(*d_mode, d_opened, d_next, d_options.iterations);
    d_reader.emplace(
        *d_mode, d_opened, d_window->released(), character_framing(d_options.framing));
}

serial_report reception::report(serial_report::kind event, const air_sums& air) const
{
    serial_report made;
    made.event = event;
    made.waveform_name = d_standard.name;
    made.mode = d_mode->name;
    made.seconds =
        static_cast<double>(sample_of(std::min(d_next, d_live_end))) / sample_rate;
    made.inverted = d_lock.inverted;
    made.joined = d_reader && !d_reader->has_start();
    if (air.symbols > 0) {
        made.snr_db = 10 * std::log10(air.snr() * mean_power(*d_mode) *
                                          serial_symbol_rate / snr_bandwidth +
                                      1e-10);
        made.delay_spread_ms =
            2e3 *
            std::sqrt(std::max(0.0, air.delay_variance() - pulse_variance(d_standard))) /
            sample_rate;
        made.doppler_spread_hz = air.doppler() / M_PI * sample_rate;
        made.carrier_offset_hz = (d_lock.inverted ? -1 : 1) * air.carrier_offset /
                                 air.symbols * serial_symbol_rate;
        made.clock_offset = air.clock_offset / air.symbols;
        const double total = std::reduce(air.profile.begin(), air.profile.end(), 1e-300);
        for (const double power : air.profile) {
            made.profile.push_back(static_cast<float>(power / total));
        }
    }
    return made;
}

void reception::deliver(bool last)
{
    const std::vector<float> llrs = d_window->release(last);
    if (llrs.empty() && !last) {
        return;
    }
    const std::uint64_t bits = d_reader->bits();
    const double errors = d_reader->errors();
    std::vector<std::uint8_t> bytes;
    d_reader->push(llrs, d_window->heard_until(), last, bytes);
    if (!d_announced &&
        (d_reader->bits() > 0 || (d_reader->has_end() && d_reader->has_start()))) {
        d_announced = true;
        d_reports.push_back(report(serial_report::kind::begin, d_window->recent_air()));
        d_reports.back().seconds = static_cast<double>(d_start) / sample_rate;
    }
    if (d_reader->bits() > bits) {
        serial_report& made = d_reports.emplace_back(
            report(serial_report::kind::data, d_window->recent_air()));
        made.bytes = std::move(bytes);
        made.bits = d_reader->bits() - bits;
        made.error_rate = (d_reader->errors() - errors) / static_cast<double>(made.bits);
        made.iterations = d_window->passes();
        made.symbols = d_window->constellation();
    }
    if (d_reader->has_end()) {
        end(serial_report::ending::message_end);
    }
}

void reception::end(serial_report::ending why)
{
    // A preamble is news even if nothing after it could be decoded.
    if (!d_announced && d_opened && !d_superseded && d_window->all_air().symbols > 0) {
        d_announced = true;
        d_reports.push_back(report(serial_report::kind::begin, d_window->all_air()));
        d_reports.back().seconds = static_cast<double>(d_start) / sample_rate;
    }
    const std::int64_t good =
        std::min(d_mode->symbols_for(d_reader->good_until()), d_live_end);
    d_resume = std::max({ sample_of(good), d_data_start, d_earliest });
    if (d_announced) {
        serial_report& made =
            d_reports.emplace_back(report(serial_report::kind::end, d_window->all_air()));
        made.seconds = static_cast<double>(*d_resume) / sample_rate;
        made.ended_by = why;
        made.bits = d_reader->bits();
        made.error_rate =
            d_reader->errors() / std::max(1.0, static_cast<double>(made.bits));
    }
}

void reception::give_way()
{
    d_superseded = true;
    conclude(serial_report::ending::signal_lost);
}

void reception::conclude(serial_report::ending why)
{
    if (d_trial) {
        const auto chosen = d_tried > 0 ? d_trial->decide(true) : std::nullopt;
        if (chosen) {
            begin(*chosen);
        } else {
            d_resume = sample_of(d_live_end);
        }
        return;
    }
    deliver(true);
    if (!is_over()) {
        end(why);
    }
}

} // namespace gr::sise
