// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_source.h"
#include "link/frame/band_plan.h"
#include "serial/frame/serial_mode.h"
#include "serial/serial_receiver.h"
#include "tune/downconverter.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/sise/hf_receiver.h>

#include <array>

namespace gr::sise {
namespace {

pmt::pmt_t facts_of(const serial_report& report)
{
    using kind = serial_report::kind;
    constexpr std::array events{ "begin", "data", "end", "other_mode" };
    constexpr std::array endings{ "eom", "signal_lost", "input_ended" };
    pmt::pmt_t facts = pmt::make_dict();
    const auto add = [&facts](const char* key, const pmt::pmt_t& value) {
        facts = pmt::dict_add(facts, pmt::intern(key), value);
    };
    add("event", pmt::intern(events.at(static_cast<std::size_t>(report.event))));
    add("waveform", pmt::intern(report.waveform_name));
    add("mode", pmt::intern(report.mode));
    add("seconds", pmt::from_double(report.seconds));
    add("inverted", pmt::from_bool(report.inverted));
    if (report.event == kind::other) {
        return facts;
    }
    add("joined", pmt::from_bool(report.joined));
    add("snr_db", pmt::from_double(report.snr_db));
    add("delay_spread_ms", pmt::from_double(report.delay_spread_ms));
    add("doppler_spread_hz", pmt::from_double(report.doppler_spread_hz));
    add("carrier_offset_hz", pmt::from_double(report.carrier_offset_hz));
    add("clock_offset", pmt::from_double(report.clock_offset));
    if (report.event != kind::begin) {
        add("bits", pmt::from_uint64(report.bits));
        add("error_rate", pmt::from_double(report.error_rate));
        add("delay_profile", pmt::init_f32vector(report.profile.size(), report.profile));
    }
    if (report.event == kind::data) {
        add("iterations", pmt::from_long(report.iterations));
        add("symbols", pmt::init_c32vector(report.symbols.size(), report.symbols));
    }
    if (report.event == kind::end) {
        add("ended_by",
            pmt::intern(endings.at(static_cast<std::size_t>(report.ended_by))));
    }
    return facts;
}

template <typename T>
class hf_receiver_impl : public hf_receiver<T>, public packet_source
{
    static constexpr bool real = std::is_same_v<T, float>;

public:
    hf_receiver_impl(serial_options options,
                     const band_plan& plan,
                     const std::string& length_tag)
        : gr::block(real ? "hf_receiver_fb" : "hf_receiver_cb",
                    io_signature::make(1, limits::sensors, sizeof(T)),
                    io_signature::make(1, 1, 1)),
          packet_source(length_tag),
          d_options(std::move(options)),
          d_tuner(plan.samples_per_symbol(), 2, plan.passband),
          d_core(std::in_place, d_options, 2, 1)
    {
        d_tuner.set_offset(plan.offset / plan.sample_rate);
        message_port_register_out(d_port);
    }

private:
    void restart() override
    {
        // What a flowgraph that was stopped had heard is not lost.
        end_of_stream();
        const auto sensors = static_cast<std::size_t>(detail()->ninputs());
        d_core.emplace(d_options, 2, sensors);
        d_tuners.assign(sensors, d_tuner);
        d_tuned.assign(sensors, {});
    }

    void receive()
    {
        std::vector<const cfloat*> samples;
        for (const waveform& stream : d_tuned) {
            samples.push_back(stream.data());
        }
        d_core->push(samples, d_tuned[0].size());
        d_tuned.assign(d_tuned.size(), {});
    }

    void publish()
    {
        for (auto& reports = d_core->reports; !reports.empty(); reports.pop_front()) {
            const serial_report& report = reports.front();
            message_port_pub(
                d_port,
                pmt::cons(facts_of(report),
                          pmt::init_u8vector(report.bytes.size(), report.bytes)));
            if (!report.bytes.empty()) {
                d_waiting.push_back(report.bytes);
            }
        }
    }

    std::size_t read(const gr_vector_const_void_star& items,
                     std::size_t count,
                     const std::vector<gr::tag_t>& /*tags*/) override
    {
        for (std::size_t p = 0; p < items.size(); ++p) {
            const std::vector<T> silence(items[p] != nullptr ? 0 : count);
            d_tuners[p].push(items[p] != nullptr ? static_cast<const T*>(items[p])
                                                 : silence.data(),
                             count,
                             d_tuned[p]);
        }
        receive();
        publish();
        return count;
    }

    void end_of_stream() override
    {
        if (d_tuners.empty()) {
            return;
        }
        for (std::size_t p = 0; p < d_tuners.size(); ++p) {
            d_tuners[p].finish(d_tuned[p]);
        }
        d_tuners.clear();
        receive();
        d_core->finish();
        publish();
    }

    bool has_packet() const override { return !d_waiting.empty(); }

    void next_packet(packet& out) override
    {
        out.assign(d_waiting.front());
        d_waiting.pop_front();
    }

    const pmt::pmt_t d_port = pmt::intern("reports");
    const serial_options d_options;
    downconverter d_tuner; //!< to copy for each sensor
    std::vector<downconverter> d_tuners;
    std::vector<waveform> d_tuned;
    std::optional<serial_receiver> d_core;
    std::deque<std::vector<std::uint8_t>> d_waiting;
};

} // namespace

template <typename T>
typename hf_receiver<T>::sptr hf_receiver<T>::make(const std::string& waveform,
                                                   double sample_rate,
                                                   double offset,
                                                   const std::string& mode,
                                                   const std::string& framing,
                                                   int iterations,
                                                   const std::string& length_tag)
{
    return gnuradio::make_block_sptr<hf_receiver_impl<T>>(
        serial_options{ waveform, mode, framing, iterations },
        band_plan(serial_band(), sample_rate, 0, offset, std::is_same_v<T, float>),
        length_tag);
}

template class hf_receiver<float>;
template class hf_receiver<gr_complex>;

} // namespace gr::sise
