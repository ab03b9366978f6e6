// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"

#include "simd/sequences.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

namespace gr::sise {

void require_finite(const char* name, const float* values, std::size_t count)
{
    if (!simd::all_finite(values, count)) {
        const float* bad = std::find_if(
            values, values + count, [](float x) { return !std::isfinite(x); });
        refuse(name, " must be finite, but holds ", *bad);
    }
}

void require_llrs(const char* name, const float* values, std::size_t count)
{
    if (!simd::all_finite(values, count) &&
        std::any_of(values, values + count, [](float x) { return std::isnan(x); })) {
        refuse(name, " holds NaN; an LLR may be any number, or infinite");
    }
}

void require_bits(const char* name, const std::uint8_t* bits, std::size_t count)
{
    const auto* bad =
        std::find_if(bits, bits + count, [](std::uint8_t b) { return b > 1; });
    if (bad != bits + count) {
        refuse(name,
               " must be 0 or 1, one to a byte, but item ",
               bad - bits,
               " is ",
               int{ *bad },
               "; unpack bytes first");
    }
}

std::string normalized(const std::string& name)
{
    std::string text;
    for (const unsigned char letter : name) {
        if (std::isspace(letter) == 0) {
            text += static_cast<char>(std::tolower(letter));
        }
    }
    return text;
}

std::vector<std::string> split(const std::string& text, char separator)
{
    std::vector<std::string> parts(1);
    for (const char letter : text) {
        if (letter == separator) {
            parts.emplace_back();
        } else {
            parts.back() += letter;
        }
    }
    return parts;
}

std::string join(const std::vector<std::string>& names)
{
    std::string text;
    for (const auto& name : names) {
        text += (text.empty() ? "" : ", ") + name;
    }
    return text;
}

std::uint64_t parse_unsigned(const char* name, const std::string& text, int base)
{
    std::uint64_t value = 0;
    const char* end = text.data() + text.size();
    const auto result = std::from_chars(text.data(), end, value, base);
    if (result.ec != std::errc() || result.ptr != end) {
        const char* kind = base == 8    ? "an octal"
                           : base == 16 ? "a hexadecimal"
                                        : "a whole";
        refuse(name, " must be ", kind, " number, not '", text, "'");
    }
    return value;
}

} // namespace gr::sise
