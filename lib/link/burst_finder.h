// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/acquire/pilot_check.h"
#include "link/acquire/preamble_verifier.h"
#include "link/header_reader.h"
#include "tune/resampler.h"

#include <deque>

namespace gr::sise {

struct found_burst {
    //! cut_samples() for each sensor, the sensors taking turns; none if some are lost.
    waveform samples;
    double position;       //!< of the first symbol's peak, in input samples
    double carrier_offset; //!< of those samples, in cycles a symbol
    double clock_offset;   //!< the sender's symbol rate over the expected one, less 1
    bool inverted;         //!< they are the stream's conjugates, as the preamble asked
    //! If the profile has one and it could not be read, the samples are the opening's.
    std::optional<burst_header> header;
};

//! Cuts the bursts out of endless streams, one from each sensor. It searches inside
//! bursts too, since one may have been cut short, unless their pilots show that none was.
class burst_finder
{
public:
    burst_finder(const link_profile& profile,
                 double samples_per_symbol,
                 std::size_t sensors = 1);
    burst_finder(const burst_finder&) = delete;
    burst_finder& operator=(const burst_finder&) = delete;

    //! \param samples of each sensor; null for one that has ended
    void push(const std::vector<const cfloat*>& samples, std::size_t count);

    //! Samples were lost before the next one, which spoils any burst that spans it.
    void mark_gap();

    //! The stream has ended. Nothing may be pushed afterwards.
    void finish();

    std::deque<found_burst> bursts;

    //! No burst yet to be taken starts before this input sample.
    double earliest_position() const
    {
        return bursts.empty() ? input_position(d_base) : bursts.front().position;
    }

private:
    //! Positions count samples at two a symbol. The stream starts at d_origin.
    struct sighting {
        std::int64_t position = 0;
        float score = 0;
        double frequency = 0;
        bool inverted = false;
        double stretch = 0;
        std::int64_t end = 0;
        std::optional<header_reader::reading> told = std::nullopt;
    };

    sensor_streams copy(std::int64_t position, std::size_t count) const;
    std::int64_t stream_end() const
    {
        return d_base + static_cast<std::int64_t>(d_streams[0].size());
    }
    double input_position(std::int64_t position) const;
    void search();
    std::int64_t unbroken_samples() const;
    void verify_until(std::int64_t end);
    void verify(const sighting& best);
    void expect_next();
    const burst_geometry& geometry_of(const sighting& burst) const
    {
        return burst.told ? burst.told->burst : d_layout;
    }
    std::int64_t start_of(const sighting& burst) const;
    cut_burst cut_out(const sighting& burst, waveform& samples) const;
    void cut();
    void forget();

    burst_formats d_formats;
    const burst_layout& d_layout; //!< of the opening
    std::optional<header_reader> d_headers;
    std::vector<resampler> d_filters;
    std::optional<pilot_check> d_pilots;
    std::optional<preamble_search> d_search;
    std::optional<preamble_verifier> d_verifier;
    double d_imitation = 0; //!< the share of a preamble that a burst's inside can explain
    std::int64_t d_history; //!< samples kept before a position
    std::int64_t d_origin;
    sensor_streams d_streams;
    std::int64_t d_base = 0;
    std::int64_t d_searched;
    std::uint64_t d_pushed = 0;
    std::optional<sighting> d_best;
    std::deque<sighting> d_candidates; //!< each the best for a while
    std::optional<sighting> d_last;    //!< verified, at its first path
    std::deque<sighting> d_pending;    //!< likewise, and not yet cut out
    std::deque<double> d_gaps;         //!< in input samples
    double d_end = HUGE_VAL;           //!< of the input, once it is known
};

} // namespace gr::sise
