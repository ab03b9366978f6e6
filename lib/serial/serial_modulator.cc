// SPDX-License-Identifier: GPL-3.0-or-later
#include "serial/serial_modulator.h"

namespace gr::sise {
namespace {

link_profile pulse_of(const serial_mode& mode, std::size_t samples_per_symbol)
{
    constexpr std::size_t span = 24;
    link_profile profile = serial_band();
    profile.samples_per_symbol = samples_per_symbol;
    profile.pulse = root_raised_cosine(mode.rolloff, span, samples_per_symbol);
    return profile;
}

} // namespace

serial_modulator::serial_modulator(const std::string& standard,
                                   const std::string& mode,
                                   const std::string& framing,
                                   double amplitude,
                                   std::size_t samples_per_symbol)
    : d_mode(find_standard(standard).mode(mode)),
      d_fresh(framing),
      d_framing(d_fresh),
      d_sender(d_mode),
      d_pulse(pulse_of(d_mode, samples_per_symbol), amplitude)
{
}

std::size_t serial_modulator::samples_for(const std::uint8_t* bytes,
                                          std::size_t count) const
{
    character_framing framing = d_fresh;
    std::vector<std::uint8_t> bits;
    std::size_t total = 0;
    for (std::size_t i = 0; i < count; ++i) {
        bits.clear();
        framing.encode(bytes[i], bits);
        total += bits.size();
    }
    return d_pulse.samples(serial_sender::symbols_for(d_mode, total));
}

void serial_modulator::shape(const waveform& symbols, waveform& out)
{
    if (symbols.empty()) {
        return;
    }
    waveform shaped(d_pulse.samples(symbols.size()));
    d_pulse.shape(symbols.data(), symbols.size(), shaped.data());
    std::transform(
        d_tail.begin(), d_tail.end(), shaped.begin(), shaped.begin(), std::plus<>());
    cfloat* whole = &shaped[symbols.size() * d_pulse.samples_per_symbol()];
    out.insert(out.end(), shaped.data(), whole);
    d_tail.assign(whole, shaped.data() + shaped.size());
}

std::size_t
serial_modulator::push(const std::uint8_t* bytes, std::size_t count, waveform& out)
{
    std::vector<std::uint8_t> bits;
    const std::size_t unsent =
        std::count_if(bytes, bytes + count, [&](std::uint8_t byte) {
            return !d_framing.encode(byte, bits);
        });
    waveform symbols;
    d_sender->push(bits, symbols);
    shape(symbols, out);
    return unsent;
}

void serial_modulator::finish(waveform& out)
{
    waveform symbols;
    d_sender->finish(symbols);
    shape(symbols, out);
    out.insert(out.end(), d_tail.begin(), d_tail.end());
    d_tail.clear();
    d_sender.emplace(d_mode);
    d_framing = d_fresh;
}

} // namespace gr::sise
