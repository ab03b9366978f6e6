// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_base.h"

#include "blocks/packet_source.h"
#include "blocks/tag_values.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::sise {
namespace {

//! How far an input is read ahead: as a rule, and while another input has nothing.
constexpr std::size_t usual_packets = 64;
constexpr std::size_t waiting_packets = 4096;
constexpr std::size_t waiting_items = std::size_t{ 1 } << 22;
constexpr std::size_t give_up_factor = 16;

//! Once this much is written, the next block should hear of it.
constexpr std::size_t items_per_call = 2048;

//! By its C++ type's name, so that none of those modules has to be linked.
bool is_live(const gr::block& block)
{
    const std::string_view type = typeid(block).name();
    const auto has = [type](const char* word) {
        return type.find(word) != std::string_view::npos;
    };
    const auto sources = { "uhd", "soapy", "audio", "iio", "udp" };
    return block.detail()->ninputs() == 0 &&
           std::any_of(sources.begin(), sources.end(), has);
}

/*
 * The scheduler holds a block's input buffers throughout its call, and a writer whose own
 * call gave nothing waits for them. So the writer would stand still while we decode.
 * This lets go of inputs that have been copied, and takes them back for the scheduler.
 */
class released_inputs
{
public:
    explicit released_inputs(gr::block_detail& detail) : d_detail(detail)
    {
        for (int port = 0; port < detail.ninputs(); ++port) {
            detail.input(port)->buffer()->decrement_active();
        }
        detail.d_tpb.notify_upstream(&detail);
    }
    released_inputs(const released_inputs&) = delete;
    released_inputs& operator=(const released_inputs&) = delete;
    ~released_inputs() // NOLINT(bugprone-exception-escape): only a broken mutex throws
    {
        const boost::this_thread::disable_interruption must_not_throw;
        for (int port = 0; port < d_detail.ninputs(); ++port) {
            d_detail.input(port)->buffer()->increment_active();
        }
    }

private:
    gr::block_detail& d_detail;
};

} // namespace

packet_base::packet_base(const std::string& length_tag,
                         std::size_t threads,
                         std::size_t tag_input)
    : d_length_key(checked_length_key(length_tag)),
      d_tag_input(tag_input),
      d_pool(threads),
      d_jobs(d_pool.size() == 1 ? 1 : 8 * d_pool.size())
{
    set_tag_propagation_policy(TPP_DONT);
}

bool packet_base::check_topology(int /*inputs*/, int outputs)
{
    size_buffers(*this, outputs);
    return true;
}

bool packet_base::start()
{
    set_output_multiple(1);
    const auto inputs = static_cast<std::size_t>(detail()->ninputs());
    const auto outputs = static_cast<std::size_t>(detail()->noutputs());
    // After stop() or unlock() the buffers are empty, and the streams start anew.
    if (const std::size_t lost = packets_held(); lost > 0) {
        d_drops.add(*d_logger, lost, "a packet", "the flowgraph was stopped or locked");
    }
    d_pairing.emplace(
        [this](std::size_t port,
               const packet& damaged,
               std::size_t other,
               const packet& partner) {
            return std::max<std::size_t>(1,
                                         matching_length(port, damaged, other, partner));
        },
        [this](std::uint64_t count, const std::string& reason) {
            d_drops.add(*d_logger, count, "a packet", reason);
        });
    for (std::size_t port = 0; port < inputs; ++port) {
        d_pairing->inputs.emplace_back(
            input_signature()->sizeof_stream_item(static_cast<int>(port)), d_length_key);
    }
    d_batch = 0;
    d_progress.assign(outputs, {});
    d_upstream.clear();
    d_has_live_source = false;
    std::vector<const gr::block*> visited;
    find_upstream(*this, visited);
    return true;
}

std::size_t packet_base::packets_held() const
{
    if (!d_pairing) {
        return 0;
    }
    std::size_t waiting = SIZE_MAX;
    for (const packet_reader& input : d_pairing->inputs) {
        waiting = std::min(waiting, input.size());
    }
    return waiting + d_batch - std::min(d_batch, d_progress[0].job);
}

void packet_base::find_upstream(const gr::block& from,
                                std::vector<const gr::block*>& visited)
{
    for (int port = 0; port < from.detail()->ninputs(); ++port) {
        const auto writer = from.detail()->input(port)->buffer()->link();
        if (std::find(visited.begin(), visited.end(), writer.get()) == visited.end()) {
            visited.push_back(writer.get());
            if (const auto ours = std::dynamic_pointer_cast<const packet_block>(writer)) {
                d_upstream.push_back(ours);
            }
            d_has_live_source |= is_live(*writer);
            find_upstream(*writer, visited);
        }
    }
}

std::size_t packet_base::backlog() const
{
    const auto reader = detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return d_unstarted + d_pairing->inputs[0].queued_items() +
           static_cast<std::size_t>(reader->items_available());
}

std::size_t packet_base::matching_length(std::size_t /*port*/,
                                         const packet& /*damaged*/,
                                         std::size_t /*other*/,
                                         const packet& partner) const
{
    return partner.items;
}

/*
 * An input that is not read holds up its source, which may also feed the input that we
 * are waiting for. So each packet dropped upstream lets the others run one further
 * ahead, and far past that the oldest is given up.
 */
std::size_t packet_base::room(std::size_t port)
{
    const packet_reader& input = d_pairing->inputs[port];
    const std::size_t average =
        input.empty() ? 1 : 1 + input.queued_items() / input.size();
    const std::size_t waiting =
        std::clamp<std::size_t>(waiting_items / average, 4, waiting_packets);
    if (d_pairing->ready() || d_pairing->inputs.size() == 1) {
        return std::min(waiting, std::max(usual_packets, d_jobs.size()));
    }
    if (input.size() < waiting) {
        return waiting;
    }
    std::uint64_t lost = 0;
    for (const auto& weak : d_upstream) {
        const auto block = weak.lock();
        lost += block ? block->dropped() : 0;
    }
    if (input.size() > give_up_factor * waiting) {
        d_pairing->drop_front(port, "its partners were dropped upstream");
    }
    return waiting + lost - std::min(lost, d_pairing->unmatched());
}

void packet_base::end_of_input(std::size_t port)
{
    // What a longer or endless stream has left over was never due, and is not counted.
    for (std::size_t other = 0; other < d_pairing->inputs.size(); ++other) {
        packet_reader& input = d_pairing->inputs[other];
        if (other != port && detail()->input(other)->done()) {
            input.finish();
            while (!input.empty()) {
                d_pairing->drop_front(other, "the other inputs have ended");
            }
        }
    }
}

void packet_base::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), 0);
    std::optional<std::size_t> awaited;
    bool ended = false;
    for (std::size_t port = 0; port < required.size(); ++port) {
        const auto [has_items, exhausted] = look_at_input(*this, port);
        packet_reader& input = d_pairing->inputs[port];
        if (has_items && input.size() < room(port)) {
            return;
        }
        if (exhausted) {
            input.finish();
        }
        if (input.empty() && !ended) {
            awaited = port;
            ended = exhausted;
        }
    }
    // Asking for nothing would spin, and asking for all would wait on the wrong input.
    if (awaited && !output_pending()) {
        required[*awaited] = 1;
        if (ended) {
            end_of_input(*awaited);
        }
    }
}

void packet_base::read_inputs(const gr_vector_int& available,
                              const gr_vector_const_void_star& items)
{
    for (std::size_t port = 0; port < available.size(); ++port) {
        packet_reader& input = d_pairing->inputs[port];
        const std::size_t limit = room(port);
        if (available[port] == 0 || input.size() >= limit) {
            continue;
        }
        // Looks no further than it is likely to read: tags are costly to fetch.
        const std::size_t count =
            std::min<std::size_t>(available[port], input.appetite(limit));
        const std::uint64_t first = nitems_read(port);
        get_tags_in_range(d_tags, port, first, first + count);
        std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
        consume(static_cast<int>(port),
                static_cast<int>(input.read(
                    static_cast<const char*>(items[port]), count, d_tags, first, limit)));
        if (input.stray_items() > neighbour_packet && !d_warned_untagged) {
            d_warned_untagged = true;
            d_logger->warn(
                "input {} has no length tag '{}'; its items are dropped until one comes",
                port,
                pmt::symbol_to_string(d_length_key));
        }
    }
}

void packet_base::label(packet_job& job)
{
    for (packet& out : job.out) {
        out.mark(d_length_key, pmt::from_long(static_cast<long>(out.items)));
        out.mark(keys().number, pmt::from_uint64(job.number));
        const auto own = static_cast<std::ptrdiff_t>(out.tags.size());
        for (gr::tag_t tag : job.in[d_tag_input].tags) {
            tag.offset = std::min<std::uint64_t>(place_tag(tag.offset), out.items - 1);
            const auto same_key = [&tag](const gr::tag_t& other) {
                return pmt::eq(other.key, tag.key);
            };
            if (std::none_of(out.tags.begin(), out.tags.begin() + own, same_key)) {
                out.tags.push_back(std::move(tag));
            }
        }
    }
}

//! Takes the packets that are already waiting, and never waits for more.
bool packet_base::run_batch()
{
    std::size_t count = 0;
    for (; count < d_jobs.size(); ++count) {
        const auto number = d_pairing->next(d_jobs[count].in);
        if (!number) {
            break;
        }
        d_jobs[count].number = *number;
        d_unstarted += d_jobs[count].in[0].items;
    }
    std::optional<released_inputs> released;
    if (count > 0) {
        released.emplace(*detail());
    }
    d_pool.run(count, [this](std::size_t worker, std::size_t index) {
        packet_job& job = d_jobs[index];
        d_unstarted -= job.in[0].items;
        job.fault.clear();
        job.messages.clear();
        job.messages_only = false;
        job.out.resize(d_progress.size());
        for (packet& out : job.out) {
            out.tags.clear();
        }
        try {
            process(worker, job);
            if (!job.messages_only) {
                label(job);
            }
        } catch (const std::exception& error) {
            job.fault = std::string(error.what()) + " (packet " +
                        std::to_string(job.number) + ")";
        }
    });
    d_batch = 0;
    for (std::size_t index = 0; index < count; ++index) {
        if (d_jobs[index].fault.empty()) {
            for (const auto& [port, message] : d_jobs[index].messages) {
                message_port_pub(port, message);
            }
            if (!d_jobs[index].messages_only) {
                std::swap(d_jobs[d_batch++], d_jobs[index]);
            }
        } else {
            d_drops.add(*d_logger, 1, "a packet", d_jobs[index].fault);
        }
    }
    d_packets += d_batch;
    std::fill(d_progress.begin(), d_progress.end(), output_progress{});
    return count > 0;
}

bool packet_base::output_pending() const
{
    return std::any_of(d_progress.begin(),
                       d_progress.end(),
                       [this](const output_progress& at) { return at.job < d_batch; });
}

std::size_t
packet_base::write(std::size_t port, std::size_t already, std::size_t space, char* out)
{
    const std::size_t item_size =
        output_signature()->sizeof_stream_item(static_cast<int>(port));
    output_progress& at = d_progress[port];
    std::size_t written = already;
    while (at.job < d_batch && written < space) {
        const packet& from = d_jobs[at.job].out[port];
        written += write_packet(from,
                                at.item,
                                space - written,
                                out + written * item_size,
                                [&](const gr::tag_t& tag, std::size_t offset) {
                                    add_item_tag(port,
                                                 nitems_written(port) + written + offset,
                                                 tag.key,
                                                 tag.value,
                                                 tag.srcid);
                                });
        if (at.item == from.items) {
            at = { at.job + 1, 0 };
        }
    }
    return written;
}

int packet_base::general_work(int noutput_items,
                              gr_vector_int& available,
                              gr_vector_const_void_star& input_items,
                              gr_vector_void_star& output_items)
{
    read_inputs(available, input_items);
    d_written.assign(output_items.size(), 0);
    do {
        for (std::size_t port = 0; port < output_items.size(); ++port) {
            d_written[port] = write(port,
                                    d_written[port],
                                    noutput_items,
                                    static_cast<char*>(output_items[port]));
        }
    } while (!output_pending() && d_written[0] < items_per_call && run_batch());
    for (std::size_t port = 0; port < output_items.size(); ++port) {
        produce(static_cast<int>(port), static_cast<int>(d_written[port]));
    }
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::sise
