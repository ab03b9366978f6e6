// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>

#include <atomic>

namespace gr::sise {

//! Counts what a block throws away, and logs it without flooding the console.
class drop_log
{
public:
    void add(gr::logger& logger,
             std::uint64_t count,
             const char* what,
             const std::string& reason)
    {
        d_count += count;
        ++d_events;
        if (d_events <= 16 || (d_events & (d_events - 1)) == 0) {
            logger.warn("dropped {}: {} ({} so far{})",
                        what,
                        reason,
                        d_count.load(),
                        d_events >= 16 ? "; not every one is logged" : "");
        }
    }

    std::uint64_t count() const { return d_count; }

private:
    std::atomic<std::uint64_t> d_count{ 0 };
    std::uint64_t d_events = 0;
};

} // namespace gr::sise
