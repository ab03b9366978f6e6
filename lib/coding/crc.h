// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/code.h>

namespace gr::sise {

//! From `crc16` or `crc=16,1021,ffff,0` and the like. Refuses anything else.
code::checksum parse_crc(const std::string& option);

//! Writes spec.bits check bits for a message. A reflected CRC needs whole bytes.
void compute_crc(const code::checksum& spec,
                 const std::uint8_t* message,
                 std::size_t count,
                 std::uint8_t* check);

} // namespace gr::sise
