// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "serial/message_reader.h"
#include "serial/mode_trial.h"
#include "serial/serial_receiver.h"
#include "serial/signal_search.h"
#include "serial/turbo_window.h"

namespace gr::sise {

/*!
 * One signal, from where a search has found it until it ends. It is followed until its
 * mode is known, then back to where it began, and then decoded from there.
 */
class reception
{
public:
    //! In samples: how far behind the segment in hand it may have to read.
    static constexpr std::int64_t longest_look_back = 50 * 4800;

    //! \param earliest sample that is not some earlier transmission's
    reception(const sample_history& history,
              const signal_search::find& found,
              std::int64_t earliest,
              const serial_options& options,
              std::deque<serial_report>& reports);

    //! The end of the samples that step() reads.
    std::int64_t samples_needed() const;
    //! Where its next segment's own symbols start.
    std::int64_t position() const { return sample_of(d_next); }

    //! Takes one segment.
    void step();
    //! Makes the most of what it has. If that shows the mode, it is not over yet.
    void conclude(serial_report::ending why);

    //! The same where another signal begins.
    void give_way();

    bool is_over() const { return d_resume.has_value(); }
    //! Once it is: the sample from which to search on.
    std::int64_t resume() const { return d_resume.value_or(0); }

    //! Whether it is more than a search's find. It may still be of no use.
    bool is_credible() const { return d_credible; }
    //! If not: whether it was a part of a preamble, whose next part may be read better.
    bool may_recur() const { return d_may_recur; }
    bool has_reported() const { return d_announced; }
    bool has_end() const { return d_reader && d_reader->has_end(); }
    //! Of the last segment: whether it had no signal, whether it had much less than usual
    //! or only in part, and its SNR.
    bool is_absent() const { return d_snr == 0; }
    bool falters() const { return d_falters; }
    double snr() const { return d_snr; }
    //! Whether a search's find may be this very signal.
    bool explains(const signal_search::find& found) const;
    //! The sample after its own preamble, if it has one.
    std::int64_t data_start() const { return d_data_start; }

private:
    std::int64_t sample_of(std::int64_t symbol) const;
    waveform known(std::int64_t first, std::size_t count) const;
    void settle();
    std::unique_ptr<stream_segment> take(std::int64_t direction);
    void try_modes(stream_segment* segment);
    void begin(const sync_pattern::candidate& chosen);
    void walk_back();
    void find_opening();
    void deliver(bool last);
    void end(serial_report::ending why);
    serial_report report(serial_report::kind event, const air_sums& air) const;

    const sample_history& d_history;
    const serial_standard& d_standard;
    const sync_pattern& d_pattern;
    const serial_options& d_options;
    std::deque<serial_report>& d_reports;
    std::int64_t d_earliest;
    std::int64_t d_length; //!< of a segment's own symbols
    std::int64_t d_margin;

    stream_follower d_follower;
    stream_lock d_lock;
    stream_lock d_found; //!< as it was before the first segment
    bool d_settled = false;
    std::int64_t d_next;     //!< the next segment's first own symbol
    std::int64_t d_live_end; //!< the last symbol at which there was a signal
    double d_snr = 0;
    bool d_falters = false;
    bool d_credible = false;
    bool d_may_recur = false;
    std::int64_t d_start = 0; //!< the sample at which decoding has begun
    std::int64_t d_data_start = 0;
    std::optional<std::int64_t> d_resume;

    std::optional<mode_trial> d_trial;
    int d_tried = 0; //!< segments
    const serial_mode* d_mode = nullptr;
    bool d_opened = false;
    std::optional<turbo_window> d_window;
    std::optional<message_reader> d_reader;
    bool d_announced = false;
    bool d_superseded = false;
};

} // namespace gr::sise
