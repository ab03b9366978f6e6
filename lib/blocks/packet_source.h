// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/drop_log.h"
#include "blocks/packet.h"

#include <gnuradio/block.h>

#include <deque>

namespace gr::sise {

//! The longest packet that a stock tagged-stream block next to ours can still read.
constexpr int neighbour_packet = 32768;

/*!
 * For check_topology(). The scheduler sizes the buffers from the output multiple, which
 * start() must set back to 1: left in place, it would strand short packets.
 */
void size_buffers(gr::block& block, int outputs, long multiple = neighbour_packet);

struct input_state {
    bool has_items;
    bool ended; //!< empty, and nothing more will come
};
input_state look_at_input(const gr::block& block, std::size_t port);

pmt::pmt_t checked_length_key(const std::string& length_tag);

/*!
 * Writes on from item `at` of a packet, with its tags, and moves `at` on.
 * \param add_tag takes each tag and its offset from `out`
 * \return items written, at most `space`
 */
template <typename AddTag>
std::size_t write_packet(
    const packet& from, std::size_t& at, std::size_t space, char* out, AddTag add_tag)
{
    const std::size_t item_size = from.bytes.size() / from.items;
    const std::size_t count = std::min(space, from.items - at);
    std::copy_n(from.bytes.data() + at * item_size, count * item_size, out);
    for (const gr::tag_t& tag : from.tags) {
        if (tag.offset >= at && tag.offset < at + count) {
            add_tag(tag, tag.offset - at);
        }
    }
    at += count;
    return count;
}

//! The base of blocks that make packets out of something else: a plain stream, or PDUs.
class packet_source : virtual public gr::block
{
public:
    bool check_topology(int inputs, int outputs) override;
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& available,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    explicit packet_source(const std::string& length_tag);

    //! The flowgraph starts with empty buffers.
    virtual void restart() = 0;
    /*!
     * \param items of each input, in step; null for one that has ended before the others
     * \param tags of the first that has not: sorted, with offsets counted from its items
     * \return how many it took
     */
    virtual std::size_t read(const gr_vector_const_void_star& items,
                             std::size_t count,
                             const std::vector<gr::tag_t>& tags) = 0;
    virtual void end_of_stream() = 0;
    virtual bool has_packet() const = 0;
    //! If it throws, it must have let go of that packet.
    virtual void next_packet(packet& out) = 0;

    void drop(const char* what, const std::string& reason, std::uint64_t count = 1)
    {
        d_drops.add(*d_logger, count, what, reason);
    }

    const pmt::pmt_t d_length_key;
    std::atomic<std::uint64_t> d_packets{ 0 };
    drop_log d_drops;

private:
    void read_inputs(const gr_vector_int& available, gr_vector_const_void_star items);
    bool busy() const { return d_sent < d_current.items || has_packet(); }

    packet d_current;
    std::size_t d_sent = 0;
    bool d_ended = false;
    std::vector<bool> d_input_ended;
    std::vector<gr::tag_t> d_tags;
};

} // namespace gr::sise
