// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/acquire/pilot_search.h"
#include "link/stream_follower.h"
#include "serial/frame/serial_mode.h"

namespace gr::sise {

//! Of a standard's segments. \param mode null while that is not known
burst_geometry segment_geometry(const serial_standard& standard, const serial_mode* mode);

//! Looks for the standards' patterns in a stream.
class signal_search
{
public:
    explicit signal_search(const std::vector<const serial_standard*>& standards);

    //! Samples that look() reads, of which it covers pilot_search::hop.
    static constexpr std::size_t reach = pilot_search::block_size + pilot_search::hop;

    struct find {
        const serial_standard* standard;
        const sync_pattern* pattern;
        double share;     //!< as pilot_search has it
        stream_lock lock; //!< whose symbol 0 is the pattern's first
    };

    //! In one block from this sample on. Preambles come first, the earliest of them
    //! ahead.
    std::vector<find> look(const sample_history& history, std::int64_t first);

private:
    std::optional<pilot_search::sighting> earliest(std::size_t number);
    std::vector<find> scan(const sample_history& history, std::int64_t first);

    burst_geometry d_band;
    pilot_search d_search;
    std::vector<find> d_patterns; //!< by their numbers there
};

} // namespace gr::sise
