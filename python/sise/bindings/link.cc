// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "link/frame/burst_formats.h"

#include <gnuradio/sise/burst_aligner.h>
#include <gnuradio/sise/burst_decoder.h>
#include <gnuradio/sise/burst_detector.h>
#include <gnuradio/sise/burst_turbo_decoder.h>
#include <gnuradio/sise/channel_estimator.h>
#include <gnuradio/sise/framer.h>
#include <gnuradio/sise/pulse_shaper.h>

namespace gr::sise::python {

using namespace py::literals;

link_profile to_profile(py::handle value)
{
    return py::module_::import("gnuradio.sise")
        .attr("link_profile")(value)
        .attr("_settings")
        .cast<link_profile>();
}

namespace {

void bind_profile(py::module_& module)
{
    py::class_<link_profile>(module, "link_settings")
        .def(py::init<>())
        .def(
            "set_format",
            [](link_profile& self,
               py::handle code,
               py::handle interleaver,
               py::handle points) { self.format = to_format(code, interleaver, points); })
        .def("suited_options",
             [](const link_profile& self) {
                 const auto suited = receiver_options::suited_to(self.format.code);
                 return std::pair(suited.iterations, suited.effort);
             })
        .def("options",
             [](const link_profile& self) {
                 return std::pair(self.options.iterations, self.options.effort);
             })
        .def("set_options",
             [](link_profile& self, int iterations, double effort) {
                 self.options.iterations = iterations;
                 self.options.effort = effort;
             })
        .def_readwrite("frame_bits", &link_profile::frame_bits)
        .def_readwrite("length_field", &link_profile::length_field)
        .def_readwrite("scrambler", &link_profile::scrambler)
        .def_readwrite("preamble", &link_profile::preamble)
        .def_readwrite("pilots", &link_profile::pilots)
        .def_readwrite("pilot_length", &link_profile::pilot_length)
        .def_readwrite("pilot_spacing", &link_profile::pilot_spacing)
        .def_readwrite("trailing_pilots", &link_profile::trailing_pilots)
        .def_readwrite("differential", &link_profile::differential)
        .def_readwrite("samples_per_symbol", &link_profile::samples_per_symbol)
        .def_readwrite("pulse", &link_profile::pulse)
        .def_readwrite("guard", &link_profile::guard)
        .def_readwrite("longest_channel", &link_profile::longest_channel)
        .def_readwrite("max_carrier_offset", &link_profile::max_carrier_offset)
        .def_readwrite("symbol_rate", &link_profile::symbol_rate)
        .def_readwrite("audio_carrier", &link_profile::audio_carrier)
        .def_readwrite("receiver", &link_profile::receiver)
        .def_readwrite("header_repeats", &link_profile::header_repeats)
        .def_readwrite("header_modulations", &link_profile::header_modulations)
        .def_readwrite("header_codes", &link_profile::header_codes)
        .def("validate", &link_profile::validate)
        .def("listed_choice",
             [](const link_profile& self,
                const std::string& alphabet,
                const std::string& coding) {
                 const auto header = burst_formats(self).choose(0, alphabet, coding);
                 return std::pair(self.header_modulations.at(header.modulation),
                                  self.header_codes.at(header.code));
             })
        .def("sizes",
             [](const link_profile& self, std::size_t bytes) {
                 const burst_layout layout = burst_formats(self).usual_layout(bytes);
                 return py::make_tuple(
                     layout.symbols, layout.data.size(), layout.sent_samples());
             })
        .def("leading_symbols", [](const link_profile& self) {
            return burst_formats(self).opening().leading_symbols();
        });
    module.def("seeded_bits", &seeded_bits);
    module.def("seeded_symbols", &seeded_symbols);
    module.def("root_raised_cosine", &root_raised_cosine);
}

//! The blocks that put equalizers wired by hand behind real samples.
void bind_hand_wiring(py::module_& module)
{
    block_class<channel_estimator_cc, packet_block>(
        module,
        "channel_estimator_cc",
        R"(Estimates each packet's channel from the training at its start.

In: packets of training and frame. Out: the frame without the training's echo, tagged
with taps and noise_var. `length` taps are estimated for each of `subchannels`.)")
        .def(py::init([](py::handle training,
                         long long length,
                         long long subchannels,
                         const std::string& tag) {
                 return channel_estimator_cc::make(
                     to_rows("training", numbers("training", training))[0],
                     to_count("length", length),
                     to_count("subchannels", subchannels),
                     tag);
             }),
             "training"_a,
             "length"_a = 5,
             "subchannels"_a = 1,
             length_tag());

    block_class<burst_aligner_cc, packet_block>(
        module,
        "burst_aligner_cc",
        R"(Takes carrier and clock offset out of the detector's bursts.

Out: packets for channel_estimator_cc(profile.preamble, length, subchannels=2).)")
        .def(py::init([](py::handle settings,
                         long long length,
                         long long threads,
                         const std::string& tag) {
                 return burst_aligner_cc::make(to_profile(settings),
                                               to_count("length", length),
                                               to_count("threads", threads),
                                               tag);
             }),
             "profile"_a = "default",
             "length"_a = 16,
             "threads"_a = 1,
             length_tag());

    block_class<burst_turbo_decoder_ff, packet_block>(
        module,
        "burst_turbo_decoder_ff",
        R"(The turbo decoder for aligned bursts, which have pilots and are scrambled.

In: an equalizer's LLRs. Out: extrinsic LLRs, and good frames on the message port pdus.)")
        .def(py::init([](py::handle settings, long long threads, const std::string& tag) {
                 return burst_turbo_decoder_ff::make(
                     to_profile(settings), to_count("threads", threads), tag);
             }),
             "profile"_a = "default",
             "threads"_a = 1,
             length_tag())
        .def("good", &burst_turbo_decoder_ff::good, "Frames delivered so far.")
        .def("failed", &burst_turbo_decoder_ff::failed, "Frames that failed their CRC.");
}

} // namespace

void bind_link(py::module_& module)
{
    bind_profile(module);
    bind_hand_wiring(module);
    const auto profile = "profile"_a = "default";

    block_class<framer_bc>(
        module,
        "framer_bc",
        "PDUs on the port pdus, or a byte stream, in. A packet of a burst's symbols out.")
        .def(py::init([](py::handle settings, const std::string& tag) {
                 return framer_bc::make(to_profile(settings), tag);
             }),
             profile,
             length_tag())
        .def("packets", &framer_bc::packets, "Bursts made so far.")
        .def("dropped", &framer_bc::dropped, "Bad PDUs dropped so far.");

    block_class<pulse_shaper_cc, packet_block>(
        module,
        "pulse_shaper_cc",
        "Shapes each packet of symbols into a whole burst, tagged for a USRP sink.")
        .def(py::init([](py::handle settings, double amplitude, const std::string& tag) {
                 return pulse_shaper_cc::make(to_profile(settings), amplitude, tag);
             }),
             profile,
             "amplitude"_a = 0.9,
             length_tag());

    block_class<burst_detector_cc>(
        module,
        "burst_detector_cc",
        "Finds bursts in an endless stream, and cuts each out at two samples a symbol.")
        .def(py::init([](py::handle settings,
                         double samples_per_symbol,
                         double sample_rate,
                         const std::string& tag,
                         bool report_cut) {
                 return burst_detector_cc::make(to_profile(settings),
                                                samples_per_symbol,
                                                sample_rate,
                                                tag,
                                                report_cut);
             }),
             profile,
             "samples_per_symbol"_a = 0.0,
             "sample_rate"_a = 0.0,
             length_tag(),
             "report_cut"_a = false)
        .def("packets", &burst_detector_cc::packets, "Whole bursts found so far.")
        .def("dropped", &burst_detector_cc::dropped, "Bursts found but cut short.");

    block_class<burst_decoder_cc, packet_block>(
        module,
        "burst_decoder_cc",
        R"(Synchronizes, equalizes and decodes the detector's bursts.

Out: equalized symbols, optionally the same before equalization, and the message ports
pdus, failed, cut and taps. Without `symbols` the stream outputs stay empty.
live: whether to give up sooner on bursts while others back up. With None it does behind a
radio, a sound card or a UDP source.)")
        .def(py::init([](py::handle settings,
                         long long threads,
                         const std::string& tag,
                         bool symbols,
                         std::optional<bool> live) {
                 return burst_decoder_cc::make(to_profile(settings),
                                               to_count("threads", threads),
                                               tag,
                                               symbols,
                                               live);
             }),
             profile,
             "threads"_a = 1,
             length_tag(),
             "symbols"_a = true,
             "live"_a = py::none())
        .def("hurried",
             &burst_decoder_cc::hurried,
             "Frames that were given up to keep up.")
        .def("good", &burst_decoder_cc::good, "Frames delivered so far.")
        .def("failed", &burst_decoder_cc::failed, "Frames that failed their CRC.");
}

} // namespace gr::sise::python
