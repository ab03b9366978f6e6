// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/packet.h"

#include <algorithm>
#include <deque>

namespace gr::sise {

//! Cuts one input stream into packets, sound or not, and queues them.
class packet_reader
{
public:
    packet_reader(std::size_t item_size, pmt::pmt_t length_key);

    /*!
     * Reads until the items run out or `room` packets are queued.
     * \param tags of these items, sorted, with offsets counted from `first`
     * \return how many items it took
     */
    std::size_t read(const char* items,
                     std::size_t count,
                     const std::vector<gr::tag_t>& tags,
                     std::uint64_t first,
                     std::size_t room);

    //! About as many items as fill the queue to `room` packets.
    std::size_t appetite(std::size_t room) const
    {
        return (room - d_queue.size()) *
               std::max<std::size_t>({ d_length, d_usual_length, 16 });
    }

    //! The stream has ended: what is unfinished joins the queue as damaged.
    void finish();

    bool empty() const { return d_queue.empty(); }
    std::size_t size() const { return d_queue.size(); }
    std::size_t queued_items() const { return d_queued_items; }
    packet& front() { return d_queue.front(); }
    const packet& at(std::size_t place) const { return d_queue[place]; }
    bool lengths_vary() const { return d_alike < 2; }
    //! Items read so far of a stretch that has no length tag.
    std::size_t stray_items() const
    {
        return d_open && d_current.untagged ? d_current.items : 0;
    }

    //! The front packet's place in its stream, counting lost packets too.
    std::uint64_t front_number() const;

    //! More packets were lost before the front one than its number says.
    void renumber(std::uint64_t more);

    //! Whether the front is only what a length tag that was too short left over.
    bool front_is_remainder() const
    {
        return d_queue.front().untagged && d_queue.front().items == d_remainder;
    }

    //! How many packets the front one stands for, judged by the lengths around it.
    std::uint64_t front_span() const;

    //! Takes the front packet, which stood for `span`. `into` gives its memory in return.
    void pop(packet& into, std::uint64_t span = 1);

    //! The packet just taken lacked this many items, which may follow it untagged.
    void expect_remainder(std::size_t items) { d_remainder = items; }

    //! Takes one lost packet's worth off a stretch of stray items at the front.
    void shorten_front(std::size_t items);

private:
    using tag_iterator = std::vector<gr::tag_t>::const_iterator;

    void open(tag_iterator begin, tag_iterator end);
    void close();
    bool is_boundary(const gr::tag_t& tag) const;

    std::size_t d_item_size;
    pmt::pmt_t d_length_key;
    bool d_open = false;
    std::size_t d_length = 0; //!< that the open packet's tag promises
    packet d_current;
    std::deque<packet> d_queue;
    std::size_t d_queued_items = 0;
    std::vector<packet> d_spare;
    std::uint64_t d_next_number = 0;
    std::uint64_t d_shift = 0; //!< added to the numbers that tags give
    std::size_t d_remainder = 0;
    std::size_t d_usual_length = 0;
    std::uint64_t d_alike = 0; //!< sound packets of that length in a row
};

} // namespace gr::sise
