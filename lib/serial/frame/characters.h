// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/api.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::sise {

//! Between bytes and the bits that a modem carries, one a byte. The least significant
//! goes first. An object serves one direction of one transmission.
class SISE_API character_framing
{
public:
    static std::vector<std::string> names();

    //! \throws std::invalid_argument listing the names, for any other
    explicit character_framing(const std::string& name);

    //! Appends to `bits`. \return false if ITA2 lacks the character, and has sent a `?`
    bool encode(std::uint8_t byte, std::vector<std::uint8_t>& bits);

    //! Appends to `bytes` once a character is whole.
    void decode(std::uint8_t bit, std::vector<std::uint8_t>& bytes);

private:
    enum class kind { synchronous, start_stop, ita2 };

    std::size_t width() const;
    void send(unsigned value, std::vector<std::uint8_t>& bits) const;
    void print(unsigned value, std::vector<std::uint8_t>& bytes);

    kind d_kind;
    std::optional<bool> d_figures; //!< ITA2's shift, once one has been sent
    unsigned d_held = 0;           //!< the earliest bit is the least significant
    std::size_t d_count = 0;
};

} // namespace gr::sise
