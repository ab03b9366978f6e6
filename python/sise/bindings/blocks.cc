// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "model/checks.h"

#include <gnuradio/sise/combiner.h>
#include <gnuradio/sise/error_counter.h>
#include <gnuradio/sise/frame_encoder.h>
#include <gnuradio/sise/isi_channel.h>
#include <gnuradio/sise/soft_equalizer.h>
#include <gnuradio/sise/turbo_decoder.h>
#include <gnuradio/sise/turbo_equalizer.h>
#include <gnuradio/sync_block.h>

namespace gr::sise::python {

using namespace py::literals;

namespace {

//! In place of gr-blocks' null sink, whose import takes as long as fifty bursts.
class discard : public gr::sync_block
{
public:
    explicit discard(int item_size)
        : gr::sync_block(
              "discard", io_signature::make(1, 1, item_size), io_signature::make(0, 0, 0))
    {
    }

    int work(int count,
             gr_vector_const_void_star& /*inputs*/,
             gr_vector_void_star& /*outputs*/) override
    {
        return count;
    }
};

void bind_bases(py::module_& module)
{
    block_class<discard, gr::sync_block>(module, "discard", "Takes any stream.")
        .def(py::init(&gnuradio::make_block_sptr<discard, int>));

    block_class<packet_block>(
        module, "packet_block", "What every tagged-stream block of this module has.")
        .def("packets", &packet_block::packets, "Packets passed on so far.")
        .def("dropped", &packet_block::dropped, "Bad packets dropped so far.");

    block_class<channel_block, packet_block>(
        module, "channel_block", "A packet block that knows a channel.")
        .def(
            "set_taps",
            [](channel_block& self, py::handle taps) {
                const std::size_t subchannels = self.channel().subchannels();
                const channel next(to_taps(taps, subchannels), { 0.0 });
                if (next.subchannels() != subchannels) {
                    refuse("taps has ",
                           next.subchannels(),
                           " rows, but the block was made for ",
                           subchannels);
                }
                self.set_taps(next.interleaved_taps());
            },
            "taps"_a,
            "Use these taps from the next packet on.")
        .def(
            "set_noise_var",
            [](channel_block& self, py::handle noise_var) {
                self.set_noise_var(to_noise_var(noise_var));
            },
            "noise_var"_a,
            "Use this noise variance from the next packet on.")
        .def(
            "taps",
            [](const channel_block& self) {
                const channel path = self.channel();
                return from_rows(path.taps(), !path.is_real());
            },
            "The taps for packets that bring none.")
        .def(
            "noise_var",
            [](const channel_block& self) {
                return from_noise_var(self.channel().noise_var());
            },
            "The noise variance for packets that bring none.");
}

template <typename T>
void bind_sending(py::module_& module, const char* channel_name, const char* encoder_name)
{
    block_class<isi_channel<T>, channel_block>(
        module,
        channel_name,
        R"(Sends each packet through taps and adds Gaussian noise.

The noise is white unless there is a noise_spectrum, which is as for sise.equalize.
Tags each packet with its true taps and noise_var, unless tag_channel is False.)")
        .def(py::init([](py::handle taps,
                         py::handle noise_var,
                         std::uint64_t seed,
                         double mismatch,
                         bool fading,
                         bool tag_channel,
                         long long subchannels,
                         const std::string& tag,
                         py::handle noise_spectrum) {
                 return isi_channel<T>::make(
                     to_channel(taps,
                                noise_var,
                                noise_spectrum,
                                to_count("subchannels", subchannels)),
                     seed,
                     mismatch,
                     fading,
                     tag_channel,
                     tag);
             }),
             "taps"_a = "h2",
             "noise_var"_a = 0.1,
             "seed"_a = 1,
             "mismatch"_a = 0.0,
             "fading"_a = false,
             "tag_channel"_a = true,
             "subchannels"_a = 1,
             length_tag(),
             "noise_spectrum"_a = py::none());

    block_class<frame_encoder<T>, packet_block>(
        module,
        encoder_name,
        "Encodes, interleaves and maps packets of bits, one bit to a byte.")
        .def(py::init([](py::handle code,
                         py::handle interleaver,
                         py::handle points,
                         const std::string& tag) {
                 return frame_encoder<T>::make(to_format(code, interleaver, points), tag);
             }),
             "code"_a = "rsc",
             "interleaver"_a = "random",
             "modulation"_a = "bpsk",
             length_tag());
}

template <typename T>
void bind_equalizing(py::module_& module,
                     const char* equalizer_name,
                     const char* receiver_name)
{
    block_class<soft_equalizer<T>, channel_block>(
        module, equalizer_name, R"(One pass of any equalizer, by name.

In: samples, and optionally prior LLRs. Out: extrinsic LLRs, and optionally bits. With
tail=False a packet has one sample a symbol, and its last symbols spill into the next.
noise_spectrum is as for sise.equalize.)")
        .def(py::init([](py::handle taps,
                         py::handle noise_var,
                         const std::string& name,
                         py::handle points,
                         long long subchannels,
                         long long threads,
                         const std::string& tag,
                         bool tail,
                         py::handle noise_spectrum) {
                 return soft_equalizer<T>::make(
                     name,
                     to_channel(taps,
                                noise_var,
                                noise_spectrum,
                                to_count("subchannels", subchannels)),
                     to_modulation(points),
                     to_count("threads", threads),
                     tag,
                     tail);
             }),
             "taps"_a = "h2",
             "noise_var"_a = 0.1,
             "equalizer"_a = "fd-ep",
             "modulation"_a = "bpsk",
             "subchannels"_a = 1,
             "threads"_a = 1,
             length_tag(),
             "tail"_a = true,
             "noise_spectrum"_a = py::none());

    const receiver_options defaults;
    block_class<turbo_equalizer<T>, channel_block>(
        module, receiver_name, R"(The whole turbo loop.

In: samples. Out: message bits, and optionally their LLRs, tagged with iterations,
converged, receiver and, when the code has a CRC, crc_ok. With tail=False a packet has one
sample a symbol, and its last symbols spill into the next.
noise_spectrum is as for sise.equalize. iterations and effort default to what suits the
code: 20 and 1000, or five times as much for LDPC.)")
        .def(py::init([](py::handle taps,
                         py::handle noise_var,
                         const std::string& name,
                         py::handle code,
                         py::handle interleaver,
                         py::handle points,
                         std::optional<int> iterations,
                         int self_iterations,
                         bool early_stop,
                         std::optional<double> effort,
                         long long message_bits,
                         long long subchannels,
                         long long threads,
                         const std::string& tag,
                         bool tail,
                         py::handle noise_spectrum) {
                 const frame_format format = to_format(code, interleaver, points);
                 return turbo_equalizer<T>::make(
                     name,
                     to_channel(taps,
                                noise_var,
                                noise_spectrum,
                                to_count("subchannels", subchannels)),
                     format,
                     to_options(
                         format.code, iterations, self_iterations, early_stop, effort),
                     to_count("message_bits", message_bits),
                     to_count("threads", threads),
                     tag,
                     tail);
             }),
             "taps"_a = "h2",
             "noise_var"_a = 0.1,
             "receiver"_a = "auto",
             "code"_a = "rsc",
             "interleaver"_a = "random",
             "modulation"_a = "bpsk",
             "iterations"_a = py::none(),
             "self_iterations"_a = defaults.self_iterations,
             "early_stop"_a = defaults.early_stop,
             "effort"_a = py::none(),
             "message_bits"_a = 0,
             "subchannels"_a = 1,
             "threads"_a = 1,
             length_tag(),
             "tail"_a = true,
             "noise_spectrum"_a = py::none());
}

} // namespace

void bind_blocks(py::module_& module)
{
    bind_bases(module);
    bind_sending<float>(module, "isi_channel_ff", "encoder_bf");
    bind_equalizing<float>(module, "soft_equalizer_ff", "turbo_equalizer_fb");
    bind_sending<gr_complex>(module, "isi_channel_cc", "encoder_bc");
    bind_equalizing<gr_complex>(module, "soft_equalizer_cf", "turbo_equalizer_cb");

    block_class<combiner_ff, packet_block>(module, "combiner_ff", R"(The SISE combiner.

In: the prior and then the extrinsic LLRs of each branch. Out: the next prior, tagged
with rho.)")
        .def(py::init([](long long branches, const std::string& tag) {
                 return combiner_ff::make(to_count("branches", branches),

                                          tag);
             }),
             "branches"_a = 1,
             length_tag());

    block_class<turbo_decoder_ff, packet_block>(
        module, "turbo_decoder_ff", R"(Deinterleaves, runs the BCJR and interleaves again.

In: an equalizer's LLRs. Out: extrinsic LLRs, and optionally the message bits.)")
        .def(py::init([](py::handle code,
                         py::handle interleaver,
                         py::handle points,
                         long long message_bits,
                         long long threads,
                         const std::string& tag) {
                 return turbo_decoder_ff::make(to_format(code, interleaver, points),
                                               to_count("message_bits", message_bits),
                                               to_count("threads", threads),
                                               tag);
             }),
             "code"_a = "rsc",
             "interleaver"_a = "random",
             "modulation"_a = "bpsk",
             "message_bits"_a = 0,
             "threads"_a = 1,
             length_tag());

    block_class<error_counter_bf, packet_block>(
        module, "error_counter_bf", R"(Compares sent bits with received ones.

Out, one item for each packet: the bit error rate, and optionally the frame error rate,
over the last `window` packets or, with 0, over all.)")
        .def(py::init([](long long window, const std::string& tag) {
                 return error_counter_bf::make(to_count("window", window), tag);
             }),
             "window"_a = 0,
             length_tag())
        .def("bits", &error_counter_bf::bits, "Bits compared.")
        .def("bit_errors", &error_counter_bf::bit_errors, "Bits that differed.")
        .def("frames", &error_counter_bf::frames, "Packets compared.")
        .def("frame_errors", &error_counter_bf::frame_errors, "Packets with a wrong bit.")
        .def("ber", &error_counter_bf::ber, "The bit error rate.")
        .def("fer", &error_counter_bf::fer, "The frame error rate.")
        .def("reset", &error_counter_bf::reset, "Start counting again.");
}

} // namespace gr::sise::python
