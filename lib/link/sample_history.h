// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/signal_model.h"

namespace gr::sise {

//! The latest samples of endless streams, by their numbers. All others read as silence.
class sample_history
{
public:
    explicit sample_history(std::size_t sensors) : streams(sensors) {}

    std::int64_t begin() const { return std::max(d_first, d_forgotten); }
    std::int64_t end() const
    {
        return d_first + static_cast<std::int64_t>(streams[0].size());
    }

    //! \param inverted whether to give their conjugates
    sensor_streams copy(std::int64_t first, std::size_t count, bool inverted) const
    {
        const std::int64_t from = std::max(first, begin());
        const std::int64_t to = std::min(first + static_cast<std::int64_t>(count), end());
        sensor_streams taken(streams.size(), waveform(count));
        for (std::size_t p = 0; p < streams.size() && from < to; ++p) {
            std::copy_n(&streams[p][from - d_first], to - from, &taken[p][from - first]);
            if (inverted) {
                conjugate(taken[p]);
            }
        }
        return taken;
    }

    void forget_before(std::int64_t first)
    {
        d_forgotten = std::max(d_forgotten, first);
        // Some are kept for now, so that each is moved only a few times.
        if (first <= end() && 4 * (first - d_first) > end() - d_first) {
            for (waveform& stream : streams) {
                stream.erase(stream.begin(), stream.begin() + (first - d_first));
            }
            d_first = first;
        }
    }

    sensor_streams streams; //!< to append to, as many to each

private:
    std::int64_t d_first = 0;
    std::int64_t d_forgotten = 0;
};

} // namespace gr::sise
