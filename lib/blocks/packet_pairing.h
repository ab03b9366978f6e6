// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/packet_reader.h"

#include <functional>

namespace gr::sise {

//! Matches the packets of a block's inputs by their numbers, and drops the rest.
class packet_pairing
{
public:
    //! The length that `damaged` would have on `port`, to go with `partner` on `other`.
    using length_rule = std::function<std::size_t(std::size_t port,
                                                  const packet& damaged,
                                                  std::size_t other,
                                                  const packet& partner)>;
    using drop_report =
        std::function<void(std::uint64_t count, const std::string& reason)>;

    packet_pairing(length_rule lengths, drop_report drop)
        : d_lengths(std::move(lengths)), d_drop(std::move(drop))
    {
    }

    std::vector<packet_reader> inputs;

    //! Whether every input has a packet queued.
    bool ready() const;

    //! Takes the next set of sound packets. \return its number, if there is one yet
    std::optional<std::uint64_t> next(std::vector<packet>& set);

    void drop_front(std::size_t port, const std::string& reason);

    //! Drops that were due to a partner that never came.
    std::uint64_t unmatched() const { return d_unmatched; }

private:
    bool drop_stragglers();
    bool drop_damaged();
    bool fits(std::size_t port, std::size_t other, std::size_t place);
    bool realign();

    length_rule d_lengths;
    drop_report d_drop;
    packet d_discarded;
    int d_doubt = 0; //!< sets whose lengths must fit before the numbers are trusted again
    std::uint64_t d_unmatched = 0;
    std::uint64_t d_counted_below = 0; //!< packet numbers whose loss has been reported
};

} // namespace gr::sise
