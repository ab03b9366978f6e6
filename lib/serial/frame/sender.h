// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "serial/frame/serial_mode.h"

namespace gr::sise {

//! Turns one transmission's bits into symbols as they come, in constant memory.
class SISE_API serial_sender
{
public:
    explicit serial_sender(const serial_mode& mode);

    //! Of a whole transmission of so many bits, with its opening.
    static std::size_t symbols_for(const serial_mode& mode, std::size_t bits);

    //! Appends the symbols that these bits complete.
    void push(const std::vector<std::uint8_t>& bits, waveform& symbols);

    //! Appends the rest, with the end of the message. Nothing may be pushed afterwards.
    void finish(waveform& symbols);

private:
    void encode_unit();
    cfloat symbol_at(std::int64_t symbol) const;

    const serial_mode& d_mode;
    code d_code{ serial_code };
    //! The encoder's register, and then the bits of the unit that is being filled.
    std::vector<std::uint8_t> d_bits;
    std::vector<std::uint8_t> d_coded;
    std::int64_t d_first_place; //!< of those
    std::int64_t d_units = 0;
    std::int64_t d_symbol;
};

} // namespace gr::sise
