// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/stream_segment.h"
#include "serial/symbol_mapping.h"

namespace gr::sise {

/*!
 * Decides which of a pattern's candidates a signal is: by the symbols that each would
 * send, and where those are alike, by whose code fits. Symbol 0 is the pattern's first.
 */
class mode_trial
{
public:
    using candidate = sync_pattern::candidate;

    mode_trial(const serial_standard& standard, const sync_pattern& pattern);

    //! Before any add(): the first segment's first own symbol, if that is not 0.
    void start_at(std::int64_t first) { d_first = first; }

    std::int64_t first() const { return d_first; }

    //! Leaves only this mode's candidates. \return false, changing nothing, if none are
    bool keep_only(const serial_mode& mode);

    //! Those on which the candidates that are left agree, and 0 for the others.
    waveform known(std::int64_t first, std::size_t count) const;

    //! The next segment. \param segment null where there is no signal
    void add(stream_segment* segment);

    //! Whether the symbols after a preamble's fixed part are none of its forms.
    bool is_refuted() const;
    //! Whether the candidates agree on too few symbols for the next segment to be
    //! followed.
    bool is_adrift() const;
    //! By the known symbols alone.
    const candidate& likeliest() const { return leader().who; }

    //! \param last no more will come, so the best will do if any fits
    std::optional<candidate> decide(bool last);

private:
    struct entry {
        candidate who;
        double evidence = 0; //!< of its known symbols, in nats
        double header = 0;   //!< of those among them that are within a preamble's pattern
        double fit = 0;      //!< of its code, likewise
        //! What ranks it but proves nothing, such as the marks in its Walsh words.
        double rest = 0;
        double whole = 0;    //!< its code's fit, with the runs that fit any code
        bool marked = false; //!< its bits hold the marker of a message's start

        double total() const { return evidence + fit + rest; }
    };

    const entry& leader() const;
    void
    weigh_known(std::int64_t first, const symbol_estimates& seen, const waveform& agreed);
    symbol_mapping mapping_of(const candidate& who) const;
    double fit_alphabet(const candidate& who) const;
    void fit_codes();
    std::int64_t heard() const; //!< symbols
    void fit_code(entry& tried, bool alphabet_fits) const;
    std::optional<candidate> uncoded() const;

    const serial_standard& d_standard;
    bool d_periodic;
    std::int64_t d_pattern_length;
    std::vector<entry> d_entries;
    std::int64_t d_first = 0;
    symbol_estimates d_seen;    //!< from there on
    std::size_t d_next_fit = 0; //!< symbols at which the codes are tried again
};

} // namespace gr::sise
