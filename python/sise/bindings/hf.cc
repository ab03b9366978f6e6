// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "serial/serial_modulator.h"
#include "serial/serial_receiver.h"

#include <gnuradio/sise/hf_receiver.h>
#include <gnuradio/sise/hf_transmitter.h>

namespace gr::sise::python {

using namespace py::literals;

namespace {

template <typename T>
void bind_hf_blocks(py::module_& module,
                    const char* receiver_name,
                    const char* sender_name)
{
    block_class<hf_receiver<T>>(
        module,
        receiver_name,
        R"(Receives MIL-STD-188-110A, STANAG 4285 and STANAG 4539, from one or more antennas.

`waveform` is ms110a, stanag4285, stanag4539 or auto, and `framing` is sync, start-stop or
ita2. `offset` is the signal's centre in Hz; for audio, 0 takes 1800. An empty `mode` takes
any. The bytes leave on the output, and with the channel's figures on the port `reports`.)")
        .def(py::init(&hf_receiver<T>::make),
             "waveform"_a,
             "sample_rate"_a,
             "offset"_a = 0.0,
             "mode"_a = "",
             "framing"_a = "sync",
             "iterations"_a = usual_iterations,
             length_tag());

    py::class_<hf_transmitter<T>,
               gr::hier_block2,
               gr::basic_block,
               std::shared_ptr<hf_transmitter<T>>>(
        module,
        sender_name,
        R"(Sends bytes as MIL-STD-188-110A, STANAG 4285 or STANAG 4539.

Each tagged packet is one transmission, and so is a whole stream without tags. `mode` is a
name such as 2400L. The other arguments are as for the receiver and an upconverter.)")
        .def(py::init([](const std::string& waveform,
                         const std::string& mode,
                         double rate,
                         double offset,
                         const std::string& framing,
                         double amplitude,
                         long long padding,
                         const std::string& tag) {
                 return hf_transmitter<T>::make(waveform,
                                                mode,
                                                rate,
                                                offset,
                                                framing,
                                                amplitude,
                                                to_count("padding", padding),
                                                tag);
             }),
             "waveform"_a,
             "mode"_a,
             "sample_rate"_a,
             "offset"_a = 0.0,
             "framing"_a = "sync",
             "amplitude"_a = 0.9,
             "padding"_a = 0,
             length_tag())
        .def("packets", &hf_transmitter<T>::packets, "Packets sent whole so far.");
}

std::vector<std::uint8_t> to_bytes(const py::bytes& message)
{
    const std::string text = message;
    return { text.begin(), text.end() };
}

void bind_modulator(py::module_& module)
{
    py::class_<serial_modulator>(module, "serial_modulator")
        .def(py::init<const std::string&,
                      const std::string&,
                      const std::string&,
                      double,
                      std::size_t>())
        .def_property_readonly(
            "mode", [](const serial_modulator& self) { return self.mode().name; })
        .def_property_readonly(
            "bit_rate", [](const serial_modulator& self) { return self.mode().bit_rate; })
        .def("samples_for",
             [](const serial_modulator& self, const py::bytes& message) {
                 const auto bytes = to_bytes(message);
                 return self.samples_for(bytes.data(), bytes.size());
             })
        .def("send", [](serial_modulator& self, const py::bytes& message) {
            const auto bytes = to_bytes(message);
            waveform samples;
            self.push(bytes.data(), bytes.size(), samples);
            self.finish(samples);
            return to_array(samples);
        });
    module.def("first_unsendable", [](const std::string& name, const py::bytes& message) {
        character_framing framing(name);
        std::vector<std::uint8_t> bits;
        const auto bytes = to_bytes(message);
        for (std::size_t i = 0; i < bytes.size(); ++i, bits.clear()) {
            if (!framing.encode(bytes[i], bits)) {
                return std::optional(i);
            }
        }
        return std::optional<std::size_t>();
    });
}

//! The bytes of each transmission in a whole recording, and whether its start was heard.
py::list receive_whole(const array<cfloat>& samples,
                       double samples_per_symbol,
                       const std::string& waveform,
                       int iterations)
{
    constexpr std::size_t piece = 16384;
    serial_receiver receiver({ waveform, "", "sync", iterations }, samples_per_symbol, 1);
    {
        const py::gil_scoped_release unlocked;
        const auto count = static_cast<std::size_t>(samples.size());
        for (std::size_t done = 0; done < count; done += piece) {
            receiver.push({ samples.data() + done }, std::min(piece, count - done));
        }
        receiver.finish();
    }
    py::list heard;
    std::string bytes;
    for (const serial_report& report : receiver.reports) {
        bytes.append(report.bytes.begin(), report.bytes.end());
        if (report.event == serial_report::kind::end) {
            heard.append(
                py::make_tuple(py::bytes(std::exchange(bytes, {})), !report.joined));
        }
    }
    return heard;
}

} // namespace

void bind_hf(py::module_& module)
{
    bind_hf_blocks<float>(module, "hf_receiver_fb", "hf_transmitter_bf");
    bind_hf_blocks<cfloat>(module, "hf_receiver_cb", "hf_transmitter_bc");
    bind_modulator(module);
    module.def("receive_serial", receive_whole);
    module.def("serial_standards", serial_standard_names);
    module.def("serial_band", [] {
        const link_profile band = serial_band();
        return py::dict("pulse"_a = py::dict("taps"_a = band.pulse),
                        "max_carrier_offset"_a = band.max_carrier_offset,
                        "symbol_rate"_a = band.symbol_rate,
                        "audio_carrier"_a = band.audio_carrier);
    });
    module.attr("end_of_message") = end_of_message;
    module.def("serial_modes", serial_mode_names);
    module.def("serial_framings", character_framing::names);
}

} // namespace gr::sise::python
