// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/crc.h"

#include "model/checks.h"

#include <boost/crc.hpp>

#include <map>

namespace gr::sise {

code::checksum parse_crc(const std::string& option)
{
    // All start from ones and end inverted, so that a frame of zeros fails.
    static const std::map<std::string, code::checksum> named{
        { "crc8", { 8, 0x1d, 0xff, 0xff, false } },
        { "crc16", { 16, 0x1021, 0xffff, 0xffff, false } },
        { "crc24", { 24, 0x328b63, 0xffffff, 0xffffff, false } },
        { "crc32", { 32, 0x04c11db7, 0xffffffff, 0xffffffff, false } },
    };
    if (const auto found = named.find(option); found != named.end()) {
        return found->second;
    }
    const auto fields = split(option.substr(option.find('=') + 1), ',');
    const bool reflected = fields.size() == 5 && fields[4] == "reflected";
    if (option.rfind("crc=", 0) != 0 || (fields.size() != 4 && !reflected)) {
        refuse("code option '",
               option,
               "' is not supported; a CRC is crc8, crc16, crc24, crc32 or "
               "crc=WIDTH,POLYNOMIAL,INITIAL,FINAL[,reflected]");
    }
    const std::uint64_t bits = parse_unsigned("the CRC's width", fields[0]);
    require_range<std::uint64_t>("the CRC's width", bits, 3, 32);
    if (reflected && bits % 8 != 0) {
        refuse("a reflected CRC's width must be a multiple of 8, not ", bits);
    }
    const auto word = [bits](const char* name,
                             const std::string& text,
                             std::uint64_t least) {
        const std::uint64_t value =
            parse_unsigned(name, text.rfind("0x", 0) == 0 ? text.substr(2) : text, 16);
        require_range(name, value, least, (std::uint64_t{ 1 } << bits) - 1);
        return static_cast<std::uint32_t>(value);
    };
    return { bits,
             word("the CRC's polynomial", fields[1], 1),
             word("the CRC's initial value", fields[2], 0),
             word("the CRC's final value", fields[3], 0),
             reflected };
}

void compute_crc(const code::checksum& spec,
                 const std::uint8_t* message,
                 std::size_t count,
                 std::uint8_t* check)
{
    if (spec.reflected && count % 8 != 0) {
        refuse("a reflected CRC needs a whole number of bytes, not ", count, " bits");
    }
    // A narrower register is the top of a 32-bit one.
    const std::size_t shift = 32 - spec.bits;
    const std::size_t order = spec.reflected ? 7 : 0;
    boost::crc_basic<32> crc(spec.polynomial << shift, spec.initial << shift);
    for (std::size_t i = 0; i < count; ++i) {
        crc.process_bit(message[i ^ order] != 0);
    }
    const std::uint32_t remainder = crc.checksum() >> shift;
    for (std::size_t i = 0; i < spec.bits; ++i) {
        const std::size_t position = spec.bits - 1 - i;
        check[i ^ order] = ((remainder >> position) ^
                            (spec.final_xor >> (spec.reflected ? i : position))) &
                           1U;
    }
}

} // namespace gr::sise
