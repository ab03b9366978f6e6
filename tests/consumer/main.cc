// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/sise/turbo_equalizer.h>

int main()
{
    using namespace gr::sise;
    const std::vector<std::uint8_t> message{ 1, 0, 1, 1, 0, 0, 1, 0 };
    const frame_format format;
    const auto samples = format.encode(message.data(), message.size());
    observation frame(channel(channel::named_taps("awgn"), 0.1), format.modulation, true);
    frame.load(samples.data(), samples.size());
    const auto block = turbo_equalizer_cb::make("auto", frame.channel());
    return receiver("auto", format).decode(frame).bits == message && block->dropped() == 0
               ? 0
               : 1;
}
