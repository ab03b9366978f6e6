// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/serial_receiver.h"

#include "link/frame/burst_layout.h"
#include "model/checks.h"
#include "serial/reception.h"
#include "simd/targets.h"
#include "tune/resampler.h"

namespace gr::sise {
namespace {

constexpr auto search_block = static_cast<std::int64_t>(signal_search::reach);
constexpr auto search_hop = static_cast<std::int64_t>(pilot_search::hop);
constexpr std::int64_t watch_reach = 2 * search_block + search_hop;
//! Samples by which a preamble may seem to start before the last transmission has ended.
constexpr std::int64_t overlap = 256;

//! Samples by which a successor may have begun before it shows.
constexpr std::int64_t successor_lag = 3 * search_hop;
//! Known symbols that match only in part give an SNR below the first.
constexpr double least_successor_snr = 1;
constexpr double superseding_ratio = 3;

std::int64_t start_of(const signal_search::find& found)
{
    return std::llround(found.lock.position);
}

std::vector<const serial_standard*> chosen_standards(const serial_options& options)
{
    std::vector<std::string> names = serial_standard_names();
    if (normalized(options.waveform_name) != "auto") {
        names = { options.waveform_name };
    } else if (!options.mode.empty()) {
        refuse("a mode needs its waveform, one of ", join(names), ", and not auto");
    }
    std::vector<const serial_standard*> standards;
    standards.reserve(names.size());
    for (const std::string& name : names) {
        standards.push_back(&find_standard(name));
    }
    if (!options.mode.empty()) {
        standards[0]->mode(options.mode);
    }
    return standards;
}

} // namespace

class serial_receiver::impl
{
public:
    impl(serial_options options,
         double samples_per_symbol,
         std::size_t sensors,
         std::deque<serial_report>& reports)
        : d_options(std::move(options)),
          d_reports(reports),
          d_search(chosen_standards(d_options)),
          d_history(sensors)
    {
        require_range<double>(
            "samples_per_symbol", samples_per_symbol, 2, limits::samples_per_symbol);
        require_range<std::size_t>("the number of sensors", sensors, 1, limits::sensors);
        require_range("iterations", d_options.iterations, 1, limits::iterations);
        static_cast<void>(character_framing(d_options.framing));
        d_filters.assign(sensors,
                         resampler::front_filter(samples_per_symbol,
                                                 burst_layout(serial_band()).passband));
    }

    void push(const std::vector<const cfloat*>& samples, std::size_t count)
    {
        for (std::size_t p = 0; p < d_filters.size(); ++p) {
            const waveform silence(samples[p] != nullptr ? 0 : count);
            d_filters[p].push(samples[p] != nullptr ? samples[p] : silence.data(),
                              count,
                              d_history.streams[p]);
        }
        run();
    }

    void finish()
    {
        for (std::size_t p = 0; p < d_filters.size(); ++p) {
            d_filters[p].finish(d_history.streams[p]);
        }
        d_ended = true;
        run();
    }

private:
    bool has(std::int64_t end) const { return d_ended || end <= d_history.end(); }

    void run()
    {
        const simd::flush_denormals flushing;
        while (d_current ? receive() : search()) {
            const std::int64_t now = d_current ? d_current->position() : d_searched;
            d_history.forget_before(now - reception::longest_look_back);
        }
    }

    //! \return false if it needs more samples, as receive() does
    bool search()
    {
        if (d_finds.empty()) {
            if (!has(d_searched + search_block) || d_searched >= d_history.end()) {
                return false;
            }
            d_finds = d_search.look(d_history, d_searched);
            d_searched += search_hop;
            return true;
        }
        d_current.emplace(
            d_history, d_finds.front(), d_history.begin(), d_options, d_reports);
        d_tried = start_of(d_finds.front());
        d_finds.erase(d_finds.begin());
        d_watched = 0;
        d_unwatched.reset();
        d_successor.reset();
        return true;
    }

    bool receive()
    {
        reception& current = *d_current;
        if (current.is_over()) {
            move_on();
        } else if (d_unwatched) {
            // What it finds is followed for a segment, which lies further on still.
            if (!has(current.position() + watch_reach)) {
                return false;
            }
            watch(*std::exchange(d_unwatched, std::nullopt));
        } else if (d_ended && current.position() >= d_history.end()) {
            current.conclude(current.is_absent() ? serial_report::ending::signal_lost
                                                 : serial_report::ending::input_ended);
        } else if (d_successor && current.position() >= start_of(*d_successor)) {
            current.give_way();
        } else if (has(current.samples_needed())) {
            const std::int64_t from = current.position();
            current.step();
            d_unwatched = current.falters() ? std::optional(from) : std::nullopt;
        } else {
            return false;
        }
        return true;
    }

    //! What a transmission has had is forgotten, so that nothing is given twice.
    void move_on()
    {
        const reception& current = *d_current;
        std::int64_t earliest = d_history.begin();
        if (current.is_credible()) {
            // Each must bring the search on, whatever it has made of the signal.
            earliest = std::max(current.resume() - overlap, earliest + overlap);
            d_searched = std::max(earliest, current.data_start());
            d_finds.clear();
        } else if (current.may_recur() && d_finds.empty()) {
            d_searched = std::min(d_searched, d_tried + 3 * overlap);
        }
        if (d_successor && !current.has_reported()) {
            earliest =
                std::min(earliest,
                         start_of(*d_successor) -
                             (d_successor->pattern->opens ? overlap : successor_lag));
            d_searched = start_of(*d_successor) + overlap;
            d_finds = { *d_successor };
        } else if (d_successor && !current.has_end()) {
            d_searched = earliest = std::min(earliest, start_of(*d_successor) - overlap);
        }
        d_history.forget_before(earliest);
        d_current.reset();
    }

    //! Where the signal falters, another may have begun.
    void watch(std::int64_t from)
    {
        const reception& current = *d_current;
        d_watched = std::max({ d_watched, from, current.data_start() });
        for (; d_watched < current.position() && !d_successor; d_watched += search_hop) {
            for (const auto& found : d_search.look(d_history, d_watched)) {
                if (!d_successor && !current.explains(found) && supersedes(found)) {
                    d_successor = found;
                }
            }
        }
    }

    //! A preamble does at once. Any other must be far stronger than what is followed now.
    bool supersedes(const signal_search::find& found) const
    {
        std::deque<serial_report> unheard;
        reception other(d_history, found, start_of(found), d_options, unheard);
        if (!other.is_over()) {
            other.step();
        }
        return other.is_credible() &&
               (found.pattern->opens ||
                (!other.falters() &&
                 other.snr() > std::max(least_successor_snr,
                                        superseding_ratio * d_current->snr())));
    }

    serial_options d_options;
    std::deque<serial_report>& d_reports;
    signal_search d_search;
    std::vector<resampler> d_filters;
    sample_history d_history;
    bool d_ended = false;


    std::int64_t d_searched = -overlap;
    std::vector<signal_search::find> d_finds; //!< of the last block, still to be tried
    std::int64_t d_tried = 0; //!< where the last of them that was taken starts
    std::optional<reception> d_current;
    std::optional<std::int64_t> d_unwatched; //!< where a segment that faltered begins
    std::int64_t d_watched = 0;
    std::optional<signal_search::find> d_successor;
};

serial_receiver::serial_receiver(const serial_options& options,
                                 double samples_per_symbol,
                                 std::size_t sensors)
    : d_impl(std::make_unique<impl>(options, samples_per_symbol, sensors, reports))
{
}

serial_receiver::~serial_receiver() = default;

void serial_receiver::push(const std::vector<const cfloat*>& samples, std::size_t count)
{
    d_impl->push(samples, count);
}

void serial_receiver::finish() { d_impl->finish(); }

} // namespace gr::sise
