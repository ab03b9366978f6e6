// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/drop_log.h"
#include "blocks/packet_pairing.h"
#include "model/worker_pool.h"

#include <gnuradio/sise/packet_block.h>

namespace gr::sise {

struct packet_job {
    std::uint64_t number = 0;
    std::vector<packet> in;
    std::vector<packet> out; //!< one for each connected output
    std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>> messages; //!< port and message
    bool messages_only = false; //!< nothing goes to the stream outputs
    std::string fault;
};

/*!
 * Gathers packets, pairs them, has them processed and sends the results on.
 *
 * It is no gr::tagged_stream_block, because that hangs on a packet longer than half a
 * buffer and dies on a bad tag or any exception.
 */
class packet_base : virtual public packet_block
{
public:
    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t dropped() const override { return d_drops.count(); }

    bool check_topology(int inputs, int outputs) override;
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& available,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    //! \param tag_input the input whose tags the outputs inherit
    packet_base(const std::string& length_tag,
                std::size_t threads = 1,
                std::size_t tag_input = 0);

    std::size_t workers() const { return d_pool.size(); }

    //! Whether a radio, a sound card or a UDP source lies upstream.
    bool has_live_source() const { return d_has_live_source; }

    //! For process(): the items of input 0 that wait behind the packets in hand.
    std::size_t backlog() const;

    //! Fills job.out. Runs on several threads at once; an exception drops the packet.
    virtual void process(std::size_t worker, packet_job& job) = 0;

    //! Where an input's tag goes. By default it keeps its distance from the start.
    virtual std::uint64_t place_tag(std::uint64_t offset) const { return offset; }

    //! See packet_pairing::length_rule. By default all inputs have one length.
    virtual std::size_t matching_length(std::size_t port,
                                        const packet& damaged,
                                        std::size_t other,
                                        const packet& partner) const;

private:
    struct output_progress {
        std::size_t job = 0;
        std::size_t item = 0;
    };

    void find_upstream(const gr::block& from, std::vector<const gr::block*>& visited);
    std::size_t packets_held() const;
    std::size_t room(std::size_t port);
    void read_inputs(const gr_vector_int& available,
                     const gr_vector_const_void_star& items);
    void end_of_input(std::size_t port);
    bool run_batch();
    void label(packet_job& job);
    bool output_pending() const;
    std::size_t
    write(std::size_t port, std::size_t already, std::size_t space, char* out);

    pmt::pmt_t d_length_key;
    std::size_t d_tag_input;
    worker_pool d_pool;
    std::optional<packet_pairing> d_pairing;
    std::vector<std::weak_ptr<const packet_block>> d_upstream;
    std::vector<packet_job> d_jobs;
    std::size_t d_batch = 0; //!< jobs being sent
    std::vector<output_progress> d_progress;
    std::vector<std::size_t> d_written;
    std::vector<gr::tag_t> d_tags;
    std::atomic<std::uint64_t> d_packets{ 0 };
    drop_log d_drops;
    bool d_warned_untagged = false;
    bool d_has_live_source = false;
    std::atomic<std::size_t> d_unstarted{ 0 }; //!< items of the batch
};

} // namespace gr::sise
