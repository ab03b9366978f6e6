// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_source.h"

#include "blocks/tag_values.h"
#include "model/checks.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::sise {

void size_buffers(gr::block& block, int outputs, long multiple)
{
    for (int port = 0; port < outputs; ++port) {
        // A buffer holds two multiples, and the user's cap is rounded down to one.
        if (const long cap = block.max_output_buffer(port); cap > 0) {
            multiple = std::min(multiple, std::max(1L, cap / 2));
        }
    }
    block.set_output_multiple(static_cast<int>(multiple));
}

input_state look_at_input(const gr::block& block, std::size_t port)
{
    const auto reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    const bool has_items = reader->items_available() > 0;
    return { has_items, !has_items && reader->done() };
}

pmt::pmt_t checked_length_key(const std::string& length_tag)
{
    if (length_tag.empty()) {
        refuse("length_tag is empty; name the tag that holds each packet's length, such "
               "as packet_len");
    }
    return pmt::intern(length_tag);
}

packet_source::packet_source(const std::string& length_tag)
    : d_length_key(checked_length_key(length_tag))
{
    set_tag_propagation_policy(TPP_DONT);
}

bool packet_source::check_topology(int /*inputs*/, int outputs)
{
    size_buffers(*this, outputs);
    return true;
}

bool packet_source::start()
{
    set_output_multiple(1);
    if (nitems_written(0) == 0 && (detail()->ninputs() == 0 || nitems_read(0) == 0)) {
        d_sent = 0; // a packet that stop() cut short is sent again whole

        d_ended = false;
        restart();
    }
    d_input_ended.assign(detail()->ninputs(), false);
    return true;
}

void packet_source::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    if (required.empty()) {
        return;
    }
    bool all_ended = true;
    for (std::size_t port = 0; port < required.size(); ++port) {
        d_input_ended[port] = look_at_input(*this, port).ended;
        all_ended = all_ended && d_input_ended[port];
    }
    if (!busy() && !d_ended && all_ended) {
        d_ended = true;
        end_of_stream();
    }
    // Asking an input that has ended for an item ends the block.
    for (std::size_t port = 0; port < required.size(); ++port) {
        required[port] = busy() || (d_input_ended[port] && !all_ended) ? 0 : 1;
    }
}

void packet_source::read_inputs(const gr_vector_int& available,
                                gr_vector_const_void_star items)
{
    int count = 16384; // so that a packet need not wait long
    std::optional<int> tagged;
    for (int port = static_cast<int>(items.size()); port-- > 0;) {
        if (d_input_ended[port]) {
            items[port] = nullptr;
        } else {
            count = std::min(count, available[port]);
            tagged = port;
        }
    }
    if (!tagged || count == 0) {
        return;
    }
    const std::uint64_t first = nitems_read(*tagged);
    get_tags_in_range(d_tags, *tagged, first, first + count);
    std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
    for (gr::tag_t& tag : d_tags) {
        tag.offset -= first;
    }
    const auto taken = static_cast<int>(read(items, count, d_tags));
    for (std::size_t port = 0; port < items.size(); ++port) {
        consume(static_cast<int>(port), d_input_ended[port] ? 0 : taken);
    }
}

int packet_source::general_work(int noutput_items,
                                gr_vector_int& available,
                                gr_vector_const_void_star& input_items,
                                gr_vector_void_star& output_items)
{
    if (!busy()) {
        read_inputs(available, input_items);
    }
    while (d_sent == d_current.items && has_packet()) {
        d_current.tags.clear();
        try {
            next_packet(d_current);
        } catch (const std::exception& error) {
            drop("a packet", error.what());
            continue;
        }
        d_current.mark(d_length_key, pmt::from_long(static_cast<long>(d_current.items)));
        d_current.mark(keys().number, pmt::from_uint64(d_packets++));
        d_sent = 0;
    }
    if (d_sent == d_current.items) {
        return 0;
    }
    const std::size_t written = write_packet(
        d_current,
        d_sent,
        noutput_items,
        static_cast<char*>(output_items[0]),
        [this](const gr::tag_t& tag, std::size_t offset) {
            add_item_tag(0, nitems_written(0) + offset, tag.key, tag.value, tag.srcid);
        });
    if (d_sent == d_current.items) {
        d_sent = d_current.items = 0;
    }
    return static_cast<int>(written);
}

} // namespace gr::sise
