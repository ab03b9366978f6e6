// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/waveform.h"

#include <gnuradio/sise/link_profile.h>

#include <cstdint>
#include <string>

// The HF serial-tone waveforms as data. docs/hf.md has the terms.
namespace gr::sise {

constexpr double serial_symbol_rate = 2400;
constexpr double serial_audio_carrier = 1800;

//! Both are sent from the most significant bit on.
constexpr std::uint32_t start_of_message = 0x03873C3C;
constexpr std::uint32_t end_of_message = 0x4B65A5B2;
constexpr std::size_t marker_bits = 32;

//! The code of all three standards.
constexpr const char* serial_code = "conv:133,171:unterminated";
constexpr std::size_t serial_code_memory = 6;

//! The quotient, rounded down.
constexpr std::int64_t floor_divide(std::int64_t value, std::int64_t step)
{
    return value / step - (value % step < 0 ? 1 : 0);
}

//! exp(j pi / 4) to this power.
cfloat eighth_turn(unsigned eighths);

//! What is sent in one symbol.
struct slot {
    enum class role : std::uint8_t {
        known,
        optional, //!< known, but some modems send something else
        data,
        unknown //!< before the transmission
    };
    role kind = role::known;
    std::uint8_t turn = 0;  //!< in eighths: the symbol, or what scrambles the data's
    std::uint8_t flips = 0; //!< the bits of the point's number that the scrambler inverts
    std::uint8_t chip = 0;  //!< of a Walsh word: the bits whose parity it sends
    //! A word is the bits of a data symbol, or of a Walsh word's 32 chips. This is its
    //! number, or for a known symbol the next word's.
    std::int32_t word = 0;
};

/*!
 * One rate and interleaver of one standard. Symbol 0 follows the opening. A step is a bit
 * of the message, and a place is that of a coded bit in the encoder's output.
 */
struct serial_mode {
    enum class coding { none, running, tail_biting };

    std::size_t outputs() const { return code == coding::none ? 1 : 2; }

    //! \param opened whether the opening lies before symbol 0, and not more of the cycle
    slot slot_at(std::int64_t symbol, bool opened) const;
    //! The first sent bit of that slot's word, counted through all cycles.
    std::int64_t bit_at(std::int64_t symbol, bool opened) const;
    //! Below 0 for the zeros that an interleaver starts with.
    std::int64_t place_of(std::int64_t sent_bit) const;

    //! Where so many units end.
    std::int64_t symbols_in(std::int64_t units) const;
    //! Those that have ended by this symbol.
    std::int64_t units_in(std::int64_t symbols) const;
    //! About how many steps so many symbols carry.
    std::int64_t steps_in(std::int64_t symbols) const
    {
        return symbols * unit_steps / unit_symbols;
    }
    //! The symbol by which every bit of the steps before this one has been sent.
    std::int64_t symbols_for(std::int64_t steps) const;

    std::string standard;
    std::string name;
    int bit_rate = 0;
    double rolloff = 0;

    std::vector<std::uint8_t> opening; //!< in eighths of a turn
    std::vector<slot> cycle;
    std::int64_t cycle_words = 0;
    std::size_t word_bits = 0;
    bool walsh = false;
    waveform points; //!< by a word's bits, or by a chip's

    coding code = coding::none;
    //! Of the first sent bits. Each further round of them is `advance` places on.
    std::vector<std::int32_t> places{ 0 };
    std::int64_t advance = 1;
    bool interleaved = false;
    //! A transmission is whole units: interleaver blocks, or frames.
    std::int64_t unit_steps = 0;
    std::int64_t unit_symbols = 0;
    std::int64_t delay_steps =
        0;                    //!< by which a convolutional interleaver holds some back
    bool marks_start = false; //!< with start_of_message
    std::size_t flush = 0;    //!< zeros after end_of_message
};

//! Known symbols by which a receiver can find a transmission, and what they may be of.
struct sync_pattern {
    struct candidate {
        const serial_mode* mode;
        std::int64_t symbol; //!< of the mode, at which the pattern starts
        bool opened;
    };

    waveform known;        //!< 0 where the candidates differ, or send data
    bool periodic = false; //!< it repeats all through a transmission
    bool opens = false;    //!< it is sent only at a transmission's start
    bool repeats = false;  //!< there, several times in a row
    std::vector<candidate> candidates;
};

//! From the pattern's symbol `first` on: those that all of them know alike, or else 0.
waveform agreed_symbols(const std::vector<sync_pattern::candidate>& candidates,
                        std::int64_t first,
                        std::size_t count);

struct serial_standard {
    //! \throws std::invalid_argument listing the modes, if none has this name
    const serial_mode& mode(const std::string& wanted) const;

    std::string name;
    std::vector<serial_mode> modes;
    std::vector<sync_pattern> patterns;

    //! In symbols: what the receiver takes at a time, what it adds on each side to reach
    //! the next known symbols, and the delays that it estimates.
    std::size_t segment = 0;
    std::size_t margin = 0;
    std::size_t window = 0;
    //! After which the known symbols repeat, if that is within the window.
    std::size_t known_period = 0;
};

SISE_API std::vector<std::string> serial_standard_names();

//! \throws std::invalid_argument listing the names, for any other
SISE_API const serial_standard& find_standard(const std::string& name);

//! As serial_standard::mode() accepts them.
SISE_API std::vector<std::string> serial_mode_names(const std::string& standard);

//! The band of all three, as tuners and upconverters take it.
SISE_API link_profile serial_band();

} // namespace gr::sise
