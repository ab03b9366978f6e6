// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_source.h"
#include "blocks/stream_converter.h"
#include "blocks/tag_values.h"
#include "serial/serial_modulator.h"

#include <gnuradio/sise/hf_transmitter.h>
#include <gnuradio/sise/upconverter.h>

namespace gr::sise {
namespace {

//! From bytes to samples at 0 Hz, as an upconverter takes them.
class hf_modulator : public stream_converter
{
public:
    hf_modulator(serial_modulator core, const std::string& length_tag)
        : gr::block("hf_modulator",
                    io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_core(std::move(core)),
          d_length_key(checked_length_key(length_tag))
    {
    }

private:
    void restart() override
    {
        if (!d_packet.empty()) {
            d_drops.add(*d_logger, 1, "a packet", "the flowgraph was stopped or locked");
        }
        waveform unsent;
        d_core.finish(unsent);
        d_streaming = false;
        d_packet.clear();
        d_length = 0;
    }

    void modulate(const std::uint8_t* bytes, std::size_t count, waveform& out)
    {
        if (const std::size_t unsent = d_core.push(bytes, count, out); unsent > 0) {
            d_drops.add(
                *d_logger, unsent, "a character", "ITA2 lacks it, and has sent ?");
        }
    }

    void finish(waveform& out)
    {
        d_core.finish(out);
        tag(sent() + out.size() - 1, keys().tx_eob, pmt::PMT_T);
        send(out);
    }

    void send_packet()
    {
        const std::size_t samples = d_core.samples_for(d_packet.data(), d_packet.size());
        if (samples > limits::frame_items) {
            d_drops.add(*d_logger,
                        1,
                        "a packet",
                        "it would last over 116 minutes; send it without a length tag");
        } else {
            for (const gr::tag_t& kept : d_tags) {
                tag(sent(), kept.key, kept.value);
            }
            tag(sent(), d_length_key, pmt::from_long(static_cast<long>(samples)));
            tag(sent(), keys().tx_sob, pmt::PMT_T);
            waveform out;
            modulate(d_packet.data(), d_packet.size(), out);
            finish(out);
        }
        d_packet.clear();
        d_length = 0;
    }

    void end_run()
    {
        if (d_length > 0) {
            d_logger->warn(
                "a packet of {} bytes ended after {}", d_length, d_packet.size());
            send_packet();
        } else if (std::exchange(d_streaming, false)) {
            waveform out;
            finish(out);
        }
    }

    //! Its other tags, such as tx_time, go to the transmission's first sample.
    void begin_packet(const std::vector<gr::tag_t>& tags)
    {
        const auto is_length = [this](auto& each) {
            return pmt::eq(each.key, d_length_key);
        };
        const auto found = std::find_if(tags.begin(), tags.end(), is_length);
        if (found == tags.end()) {
            return;
        }
        const std::uint64_t length = whole_number(found->value).value_or(0);
        if (length == 0 || length > limits::frame_items) {
            d_drops.add(*d_logger, 1, "a length tag", "it is " + describe(found->value));
            return;
        }
        end_run();
        d_length = length;
        d_tags.clear();
        std::remove_copy_if(
            tags.begin(), tags.end(), std::back_inserter(d_tags), is_length);
    }

    std::size_t read(const void* items,
                     std::size_t count,
                     const std::vector<gr::tag_t>& tags) override
    {
        constexpr std::size_t most_at_once = 64; // 7 s of the slowest mode
        const auto* bytes = static_cast<const std::uint8_t*>(items);
        begin_packet(tags);
        if (d_length > 0) {
            count = std::min<std::size_t>(count, d_length - d_packet.size());
            d_packet.insert(d_packet.end(), bytes, bytes + count);
            if (d_packet.size() == d_length) {
                send_packet();
            }
            return count;
        }
        if (!std::exchange(d_streaming, true)) {
            tag(sent(), keys().tx_sob, pmt::PMT_T);
        }
        count = std::min(count, most_at_once);
        waveform out;
        modulate(bytes, count, out);
        send(out);
        return count;
    }

    void starved(bool ended) override
    {
        if (ended) {
            end_run();
        }
    }

    serial_modulator d_core;
    const pmt::pmt_t d_length_key;
    drop_log d_drops;
    bool d_streaming = false;
    std::uint64_t d_length = 0; //!< of the packet that is being gathered
    std::vector<std::uint8_t> d_packet;
    std::vector<gr::tag_t> d_tags;
};

template <typename T>
class hf_transmitter_impl : public hf_transmitter<T>
{
public:
    hf_transmitter_impl(const gr::block_sptr& modulator,
                        typename upconverter<T>::sptr last)
        : gr::hier_block2(std::is_same_v<T, float> ? "hf_transmitter_bf"
                                                   : "hf_transmitter_bc",
                          io_signature::make(1, 1, 1),
                          io_signature::make(1, 1, sizeof(T))),
          d_upconverter(std::move(last))
    {
        this->connect(this->self(), 0, modulator, 0);
        this->connect(modulator, 0, d_upconverter, 0);
        this->connect(d_upconverter, 0, this->self(), 0);
    }

    std::uint64_t packets() const override { return d_upconverter->packets(); }

private:
    typename upconverter<T>::sptr d_upconverter;
};

} // namespace

template <typename T>
typename hf_transmitter<T>::sptr hf_transmitter<T>::make(const std::string& waveform,
                                                         const std::string& mode,
                                                         double sample_rate,
                                                         double offset,
                                                         const std::string& framing,
                                                         double amplitude,
                                                         std::size_t padding,
                                                         const std::string& length_tag)
{
    const link_profile band = serial_band();
    const auto modulator = gnuradio::make_block_sptr<hf_modulator>(
        serial_modulator(waveform, mode, framing, amplitude, band.samples_per_symbol),
        length_tag);
    const auto last =
        upconverter<T>::make(band, sample_rate, 0, offset, padding, length_tag);
    return gnuradio::make_block_sptr<hf_transmitter_impl<T>>(modulator, last);
}

template class hf_transmitter<float>;
template class hf_transmitter<gr_complex>;

} // namespace gr::sise
