// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/api.h>

#include <cstdint>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::sise {

//! Throws std::invalid_argument with the parts as its message.
template <typename... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    std::ostringstream text;
    (text << ... << parts);
    throw std::invalid_argument(text.str());
}

template <typename T>
void require_range(const char* name, T value, T lowest, T highest)
{
    if (!(value >= lowest && value <= highest)) {
        refuse(name, " must be from ", lowest, " to ", highest, ", not ", value);
    }
}

//! Refuses NaN and infinity, naming the first.
SISE_API void require_finite(const char* name, const float* values, std::size_t count);

//! Refuses NaN. An LLR may be infinite.
SISE_API void require_llrs(const char* name, const float* values, std::size_t count);

//! Refuses anything but 0 and 1.
void require_bits(const char* name, const std::uint8_t* bits, std::size_t count);

//! Without spaces and in lower case, as names are compared.
std::string normalized(const std::string& name);
std::vector<std::string> split(const std::string& text, char separator);
std::string join(const std::vector<std::string>& names);

//! A whole number that fills the text; refuses anything else as a bad `name`.
std::uint64_t parse_unsigned(const char* name, const std::string& text, int base = 10);

} // namespace gr::sise
