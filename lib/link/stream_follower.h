// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/sample_history.h"
#include "link/stream_segment.h"
#include "link/track/pilot_correlations.h"

#include <memory>

namespace gr::sise {

//! Where a signal that goes on lies in a stream, and what its channel has been like.
struct stream_lock {
    //! The sample at which the middle of the window of delays has this symbol.
    double position_of(std::int64_t other) const
    {
        return position + 2 * (1 + stretch) * static_cast<double>(other - symbol);
    }
    double frequency_at(std::int64_t other) const
    {
        return frequency + 2 * drift * static_cast<double>(other - carrier_symbol);
    }
    //! Counts the symbols from another origin.
    void renumber(std::int64_t more)
    {
        symbol += more;
        carrier_symbol += more;
    }

    std::int64_t symbol = 0;
    double position = 0;
    double stretch = 0;
    //! The variance of the position, its covariance with the stretch, and that one's.
    std::array<double, 3> timing_errors{};

    bool inverted = false;
    std::int64_t carrier_symbol = 0;
    double frequency = 0; //!< as the synchronizer has it and its drift
    double drift = 0;
    bool carrier_known = false; //!< well enough to be followed, and not searched for

    int segments = 0;
    std::ptrdiff_t window_shift = 0; //!< in samples, since the first of them
    std::vector<float> profile;      //!< as track_seed has all three
    std::vector<double> snr;         //!< by sensor
    double doppler_edge = 0;
};

/*!
 * Cuts a stream with known symbols all along it into overlapping segments, and carries
 * time, carrier and the channel's statistics from each to the next, in either direction.
 */
class stream_follower
{
public:
    //! \param geometry of a segment, with its margins
    explicit stream_follower(burst_geometry geometry) : d_geometry(std::move(geometry)) {}

    //! The end of the samples that are read for symbols up to this one.
    std::int64_t samples_for(const stream_lock& lock, std::int64_t end_symbol) const;

    /*!
     * For a lock that has only one symbol's place and a rough carrier: finds the stretch,
     * and centres the window.
     * \param known from the symbol `first` on; 0 where a symbol is not
     */
    void settle(const sample_history& history,
                stream_lock& lock,
                std::int64_t first,
                const waveform& known) const;

    /*!
     * \param next the first symbol of the segment that will be taken after this one
     * \return null if the signal is not there
     */
    std::unique_ptr<stream_segment> take(const sample_history& history,
                                         stream_lock& lock,
                                         std::int64_t first,
                                         const waveform& known,
                                         std::int64_t next) const;

private:
    struct look {
        pilot_correlations pilots;
        bool interfered; //!< they are of samples from which much had to be filtered
    };

    look correlate(const sample_history& history,
                   const stream_lock& lock,
                   std::int64_t first,
                   const waveform& known,
                   std::size_t delays) const;
    void follow_carrier(const pilot_correlations& pilots,
                        stream_lock& lock,
                        std::int64_t first,
                        std::int64_t next,
                        burst_estimator::prediction& expected) const;
    std::vector<track_seed> seed(const pilot_correlations& pilots,
                                 const stream_lock& lock,
                                 std::size_t sensors) const;
    void
    learn(const stream_segment& segment, stream_lock& lock, std::int64_t first) const;

    burst_geometry d_geometry;
};

} // namespace gr::sise
