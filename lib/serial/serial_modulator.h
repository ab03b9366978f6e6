// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame/burst_builder.h"
#include "serial/frame/characters.h"
#include "serial/frame/sender.h"

namespace gr::sise {

//! From bytes to samples at 0 Hz, one transmission after another, in constant memory.
class SISE_API serial_modulator
{
public:
    //! \param amplitude that no sample can exceed
    serial_modulator(const std::string& standard,
                     const std::string& mode,
                     const std::string& framing,
                     double amplitude,
                     std::size_t samples_per_symbol);

    const serial_mode& mode() const { return d_mode; }

    //! Of a whole transmission of these bytes.
    std::size_t samples_for(const std::uint8_t* bytes, std::size_t count) const;

    //! Appends to `out`. \return how many of the bytes the framing has no character for
    std::size_t push(const std::uint8_t* bytes, std::size_t count, waveform& out);

    //! Ends the transmission, which may have had no bytes, and appends the rest of it.
    void finish(waveform& out);

private:
    void shape(const waveform& symbols, waveform& out);

    const serial_mode& d_mode;
    character_framing d_fresh;
    character_framing d_framing;
    std::optional<serial_sender> d_sender;
    pulse_filter d_pulse;
    waveform d_tail; //!< of the pulses so far
};

} // namespace gr::sise
