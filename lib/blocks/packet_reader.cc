// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_reader.h"

#include "blocks/tag_values.h"

#include <algorithm>

namespace gr::sise {

packet_reader::packet_reader(std::size_t item_size, pmt::pmt_t length_key)
    : d_item_size(item_size), d_length_key(std::move(length_key))
{
}

bool packet_reader::is_boundary(const gr::tag_t& tag) const
{
    return pmt::eq(tag.key, d_length_key) ||
           (pmt::eq(tag.key, keys().number) && !d_current.fault.empty());
}

void packet_reader::open(tag_iterator begin, tag_iterator end)
{
    d_open = true;
    d_length = 0;
    d_current.bytes.clear();
    d_current.tags.clear();
    d_current.items = 0;
    d_current.number.reset();
    d_current.fault.clear();
    for (auto tag = begin; tag != end; ++tag) {
        if (pmt::eq(tag->key, keys().number)) {
            d_current.number = whole_number(tag->value);
        } else if (pmt::eq(tag->key, d_length_key)) {
            // A block with several inputs, such as an adder, repeats the tag.
            const std::uint64_t length = whole_number(tag->value).value_or(0);
            if (length == 0 || length > limits::frame_items) {
                d_current.fault = "its length tag is " + describe(tag->value) +
                                  ", not a whole number from 1 to " +
                                  std::to_string(limits::frame_items);
            } else if (d_length != 0 && length != d_length) {
                d_current.fault = "it has two different length tags";
            }
            d_length = length;
        }
    }
    const bool has_length = d_length != 0 || !d_current.fault.empty();
    d_current.untagged = !has_length && !d_current.number;
    if (!has_length) {
        d_current.fault =
            "it has no length tag '" + pmt::symbol_to_string(d_length_key) + "'";
    }
}

void packet_reader::close()
{
    if (d_current.fault.empty() && d_current.items < d_length) {
        d_current.fault = "it ends after " + std::to_string(d_current.items) +
                          " of the " + std::to_string(d_length) +
                          " items that its tag promises";
    }
    d_open = false;
    d_queued_items += d_current.bytes.size() / d_item_size;
    d_queue.push_back(std::move(d_current));
    d_current = {};
    if (!d_spare.empty()) {
        d_current = std::move(d_spare.back());
        d_spare.pop_back();
    }
}

std::size_t packet_reader::read(const char* items,
                                std::size_t count,
                                const std::vector<gr::tag_t>& tags,
                                std::uint64_t first,
                                std::size_t room)
{
    std::size_t at = 0;
    auto tag = tags.begin();
    while (at < count && d_queue.size() < room) {
        const auto later = std::find_if(
            tag, tags.end(), [&](const gr::tag_t& t) { return t.offset > first + at; });
        const auto boundary = [this](const gr::tag_t& t) { return is_boundary(t); };
        if (d_open && std::any_of(tag, later, boundary)) {
            close();
            continue;
        }
        if (!d_open) {
            open(tag, later);
        }
        const bool sound = d_current.fault.empty();
        const auto next = std::find_if(later, tags.end(), boundary);
        std::size_t take = (next == tags.end() ? count : next->offset - first) - at;
        if (sound) {
            take = std::min(take, d_length - d_current.items);
            d_current.bytes.insert(d_current.bytes.end(),
                                   items + at * d_item_size,
                                   items + (at + take) * d_item_size);
        }
        for (; tag != tags.end() && tag->offset < first + at + take; ++tag) {
            const std::uint64_t offset = d_current.items + tag->offset - first - at;
            if ((sound || offset == 0) && !pmt::eq(tag->key, d_length_key) &&
                !pmt::eq(tag->key, keys().number)) {
                d_current.tags.push_back(*tag);
                d_current.tags.back().offset = offset;
            }
        }
        d_current.items += take;
        at += take;
        if (sound && d_current.items == d_length) {
            close();
        }
    }
    return at;
}

void packet_reader::finish()
{
    if (d_open) {
        close();
    }
}

std::uint64_t packet_reader::front_number() const
{
    // A number that goes back is a replay, which the other inputs know nothing of.
    return std::max(d_next_number,
                    d_queue.front().number ? *d_queue.front().number + d_shift : 0);
}

std::uint64_t packet_reader::front_span() const
{
    const packet& head = d_queue.front();
    if (front_is_remainder()) {
        return 0;
    }
    if (head.fault.empty()) {
        return 1;
    }
    std::size_t usual = d_usual_length;
    if (lengths_vary()) {
        // Early in a stream, the packet after a damaged stretch is all there is to go by.
        const std::size_t open = d_open ? d_length : 0;
        const std::size_t next = d_queue.size() > 1 ? d_queue[1].items : open;
        usual = usual == 0 || usual == next ? next : 0;
    }
    return usual != 0 && head.items % usual == 0 ? head.items / usual : 1;
}

void packet_reader::pop(packet& into, std::uint64_t span)
{
    packet& head = d_queue.front();
    d_next_number = front_number() + span;
    d_remainder =
        d_alike >= 2 && head.items < d_usual_length ? d_usual_length - head.items : 0;
    if (head.fault.empty()) {
        d_alike = head.items == d_usual_length ? d_alike + 1 : 1;
        d_usual_length = head.items;
    }
    d_queued_items -= head.bytes.size() / d_item_size;
    std::swap(into, head);
    if (d_spare.size() < 64 && head.bytes.capacity() <= (1U << 20)) {
        d_spare.push_back(std::move(head));
    }
    d_queue.pop_front();
}

void packet_reader::renumber(std::uint64_t more)
{
    d_next_number = front_number() + more;
    d_shift += more;
}

void packet_reader::shorten_front(std::size_t items)
{
    packet& head = d_queue.front();
    d_next_number = front_number() + 1;
    head.items -= items;
    head.number.reset();
    head.untagged = true;
}

} // namespace gr::sise
