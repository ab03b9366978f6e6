// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"

#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/sise/frame_encoder.h>
#include <gnuradio/sise/isi_channel.h>
#include <gnuradio/sise/turbo_equalizer.h>
#include <gnuradio/top_block.h>

#include <atomic>
#include <random>
#include <thread>

// The blocks from C++, for the sanitizers to watch.
namespace {

using namespace gr::sise;

TEST(Threads, ShareBatchesWhileOthersChangeTheChannel)
{
    std::mt19937 engine(1);
    std::vector<std::uint8_t> bits;
    std::vector<std::uint8_t> expected;
    std::vector<gr::tag_t> tags;
    for (int packet = 0; packet < 600; ++packet) {
        const auto length = static_cast<long>(1 + engine() % 200);
        const bool damaged = packet % 50 == 7;
        gr::tag_t& tag = tags.emplace_back();
        tag.offset = bits.size();
        tag.key = pmt::intern("packet_len");
        tag.value = pmt::from_long(damaged ? -length : length);
        for (long i = 0; i < length; ++i) {
            bits.push_back(engine() & 1U);
            expected.insert(expected.end(), damaged ? 0 : 1, bits.back());
        }
    }
    const auto encoder = encoder_bf::make();
    const auto path = isi_channel_ff::make(named("h1", 1e-3));
    const auto receiver =
        turbo_equalizer_fb::make("sise2:fd-ep+qti-dfe", named("h2", 1), {}, {}, 0, 4);
    const auto sink = gr::blocks::vector_sink_b::make();
    const auto graph = gr::make_top_block("threads");
    graph->connect(
        gr::blocks::vector_source_b::make(bits, false, 1, tags), 0, encoder, 0);
    graph->connect(encoder, 0, path, 0);
    graph->connect(path, 0, receiver, 0);
    graph->connect(receiver, 0, sink, 0);

    std::atomic<bool> done = false;
    std::thread meddler([&] {
        for (std::size_t round = 0; !done; ++round) {
            std::vector<cfloat> taps(1 + round % 4, 0.2F);
            taps[0] = 1;
            path->set_taps(taps);
            receiver->set_noise_var({ static_cast<double>(receiver->packets() % 3) });
            std::this_thread::yield();
        }
    });
    graph->run();
    done = true;
    meddler.join();
    EXPECT_EQ(sink->data(), expected);
    EXPECT_EQ(encoder->dropped(), 12U);
}

} // namespace
