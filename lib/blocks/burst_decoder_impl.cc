// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_packet.h"
#include "blocks/packet_base.h"
#include "blocks/packet_source.h"
#include "blocks/tag_values.h"
#include "link/burst_reader.h"
#include "model/checks.h"

#include <gnuradio/sise/burst_decoder.h>

namespace gr::sise {
namespace {

//! In samples and in bursts: what may wait behind a live source. The first is a quarter
//! of a second at 1 Mbaud.
constexpr std::size_t least_room = std::size_t{ 1 } << 19;
constexpr std::size_t room_bursts = 8;
constexpr std::size_t most_room = std::size_t{ 1 } << 23;
//! The input buffer holds so many rooms, for a step of a long burst that cannot be cut
//! short.
constexpr std::size_t buffer_rooms = 4;
//! A backlog of this share of the room costs nothing. Each further eighth halves the
//! iterations.
constexpr double free_backlog = 0.25;
constexpr double halving_backlog = 0.125;

class burst_decoder_impl : public burst_decoder_cc, public packet_base
{
public:
    burst_decoder_impl(const link_profile& profile,
                       std::size_t threads,
                       const std::string& length_tag,
                       bool symbols,
                       std::optional<bool> live)
        : gr::block("burst_decoder_cc",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 2, sizeof(gr_complex))),
          packet_base(length_tag, threads),
          d_link(profile),
          d_symbols(symbols),
          d_live(live),
          d_room(std::clamp(room_bursts * d_link.formats.opening().cut_samples(),
                            least_room,
                            most_room))
    {
        for (std::size_t i = 0; i < workers(); ++i) {
            d_cores.emplace_back(d_link).prepare(std::nullopt);
        }
        for (const auto& port : { d_good_port, d_failed_port, d_cut_port, keys().taps }) {
            message_port_register_out(port);
        }
    }

    std::uint64_t packets() const override { return d_good + d_failed; }
    std::uint64_t good() const override { return d_good; }
    std::uint64_t failed() const override { return d_failed; }

    std::uint64_t hurried() const override { return d_hurried; }

    bool check_topology(int /*inputs*/, int outputs) override
    {
        size_buffers(
            *this,
            outputs,
            d_live.value_or(true)
                ? static_cast<long>(std::min(buffer_rooms * d_room, most_room) / 2)
                : neighbour_packet);
        return true;
    }

private:
    burst_request request_for(const packet_job& job) const
    {
        burst_request request{ d_symbols, d_symbols && job.out.size() > 1 };
        if (d_live.value_or(has_live_source())) {
            request.share = [this] {
                const double full =
                    static_cast<double>(backlog()) / static_cast<double>(d_room);
                return std::min(1.0, std::exp2((free_backlog - full) / halving_backlog));
            };
        }
        return request;
    }

    void count_hurried()
    {
        if (const std::uint64_t count = ++d_hurried; (count & (count - 1)) == 0) {
            d_logger->warn(
                "gave up early on a burst, to keep up with the source ({} so far)",
                count);
        }
    }

    std::optional<burst_header> header_in(const packet& in) const
    {
        const pmt::pmt_t tag = in.find(keys().burst_header);
        const auto word = tag ? whole_number(tag) : std::nullopt;
        if (word && !d_link.formats.has_header()) {
            refuse("the detector has read a header, and this profile has none");
        }
        return word ? std::optional(burst_header::from_word(*word)) : std::nullopt;
    }

    void process(std::size_t worker, packet_job& job) override
    {
        const packet& in = job.in[0];
        pmt::pmt_t facts = pmt::make_dict();
        const auto add = [&facts](const pmt::pmt_t& key, const pmt::pmt_t& value) {
            facts = pmt::dict_add(facts, key, value);
        };
        for (const auto& key : { keys().rx_time, keys().rx_freq, keys().sample_offset }) {
            if (const auto value = in.find(key)) {
                add(key, value);
            }
        }
        // A message sink ends with the first of its senders. So these reports come from
        // here, with the frames, and not from the detector, which ends sooner.
        if (const auto fate = in.find(keys().fate); fate && pmt::eq(fate, d_cut_port)) {
            add(keys().fate, fate);
            job.messages.emplace_back(d_cut_port,
                                      pmt::cons(facts, pmt::make_u8vector(0, 0)));
            job.messages_only = true;
            return;
        }
        demodulated_burst burst;
        const auto header = header_in(in);
        const auto fastest = d_cores[worker].run(
            burst_in(in, d_cores[worker].prepare(header)), request_for(job), burst);
        const auto add_choice = [&](const burst_header& choice,
                                    const pmt::pmt_t& alphabet,
                                    const pmt::pmt_t& coding) {
            add(alphabet,
                pmt::intern(d_link.formats.modulations()[choice.modulation].name()));
            add(coding,
                pmt::intern(burst_formats::name_of(d_link.formats.codes()[choice.code])));
        };
        if (d_link.formats.has_header()) {
            add(keys().header_ok, pmt::from_bool(header.has_value()));
        }
        if (header) {
            add_choice(*header, keys().modulation, keys().code);
        }
        if (fastest) {
            add_choice(*fastest, keys().best_modulation, keys().best_code);
        }
        // Offset and taps are reported as the stream has them, which the detector may
        // have inverted already.
        burst.inverted ^= was_inverted(in);
        if (burst.inverted) {
            burst.carrier_offset = -burst.carrier_offset;
            conjugate(burst.taps);
        }

        const auto taps = pmt::init_c32vector(burst.taps.size(), burst.taps);
        add(keys().taps, taps);
        add(keys().taps_delay, pmt::from_double(burst.taps_delay));
        const pmt::pmt_t fate = pmt::intern(!burst.good    ? "failed"
                                            : burst.crc_ok ? "good"
                                                           : "unchecked");
        add(keys().fate, fate);
        add(keys().inverted, pmt::from_bool(burst.inverted));
        add(keys().snr_db, pmt::from_double(burst.snr_db));
        if (burst.sensor_snr_db.size() > 1) {
            add(keys().sensor_snr_db, number_or_vector(burst.sensor_snr_db));
        }
        add(keys().error_rate, pmt::from_double(burst.error_rate));
        add(keys().carrier_offset, pmt::from_double(burst.carrier_offset));
        if (const double rate = real_number(in.find(keys().symbol_rate)).value_or(0);
            rate > 0) {
            add(keys().carrier_offset_hz, pmt::from_double(burst.carrier_offset * rate));
        }
        add(keys().clock_offset, pmt::from_double(burst.clock_offset));
        add(keys().iterations, pmt::from_long(burst.iterations));
        add(keys().converged, pmt::from_bool(burst.converged));
        add(keys().receiver, pmt::intern(burst.receiver));
        if (burst.crc_ok) {
            add(keys().crc_ok, pmt::from_bool(*burst.crc_ok));
        }
        if (burst.hurried) {
            add(keys().hurried, pmt::PMT_T);
            count_hurried();
        }
        ++(burst.good ? d_good : d_failed);
        job.messages.emplace_back(
            burst.good ? d_good_port : d_failed_port,
            pmt::cons(facts, pmt::init_u8vector(burst.payload.size(), burst.payload)));
        job.messages.emplace_back(keys().taps, pmt::cons(pmt::make_dict(), taps));
        job.messages_only = !d_symbols;
        job.out[0].assign(burst.symbols);
        job.out[0].mark(keys().carrier_offset, pmt::from_double(burst.carrier_offset));
        job.out[0].mark(keys().fate, fate);
        if (job.out.size() > 1) {
            job.out[1].assign(burst.unequalized);
        }
    }

    const pmt::pmt_t d_good_port = pmt::intern("pdus");
    const pmt::pmt_t d_failed_port = pmt::intern("failed");
    const pmt::pmt_t d_cut_port = pmt::intern("cut");
    burst_reader::common d_link;
    bool d_symbols;
    std::optional<bool> d_live;
    std::size_t d_room;
    std::deque<burst_reader> d_cores;
    std::atomic<std::uint64_t> d_good{ 0 };
    std::atomic<std::uint64_t> d_failed{ 0 };
    std::atomic<std::uint64_t> d_hurried{ 0 };
};

} // namespace

burst_decoder_cc::sptr burst_decoder_cc::make(const link_profile& profile,
                                              std::size_t threads,
                                              const std::string& length_tag,
                                              bool symbols,
                                              std::optional<bool> live)
{
    profile.validate();
    return gnuradio::make_block_sptr<burst_decoder_impl>(
        profile, threads, length_tag, symbols, live);
}

} // namespace gr::sise
