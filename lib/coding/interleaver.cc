// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"

#include <gnuradio/sise/interleaver.h>
#include <gnuradio/sise/types.h>

#include <numeric>
#include <random>

namespace gr::sise {

interleaver::interleaver(const std::string& text) : d_name(normalized(text))
{
    const auto fields = split(d_name, ':');
    if (fields[0] == "random" && fields.size() <= 2) {
        d_kind = kind::random;
        d_parameter =
            fields.size() == 2 ? parse_unsigned("the interleaver's seed", fields[1]) : 1;
    } else if (fields[0] == "block" && fields.size() == 2) {
        d_kind = kind::block;
        d_parameter = parse_unsigned("the interleaver's rows", fields[1]);
        require_range<std::uint64_t>(
            "the interleaver's rows", d_parameter, 1, limits::frame_items);
    } else if (d_name != "none") {
        refuse("unknown interleaver '",
               text,
               "'; use random, random:SEED, block:ROWS, none or a permutation");
    }
}

interleaver::interleaver(const std::vector<std::int64_t>& permutation)
    : d_name("custom"), d_kind(kind::custom)
{
    const std::size_t length = permutation.size();
    require_range<std::size_t>(
        "the length of an interleaver's permutation", length, 1, limits::frame_items);
    std::vector<bool> seen(length);
    for (const std::int64_t entry : permutation) {
        const bool inside = entry >= 0 && static_cast<std::size_t>(entry) < length;
        if (!inside || seen[entry]) {
            refuse("interleaver is not a permutation: ",
                   entry,
                   inside ? " appears twice" : " is out of range",
                   "; each of 0 to ",
                   length - 1,
                   " must appear once");
        }
        seen[entry] = true;
        d_custom.push_back(static_cast<std::uint32_t>(entry));
    }
}

std::vector<std::uint32_t> interleaver::permutation(std::size_t length) const
{
    require_range<std::size_t>("an interleaver's length", length, 0, limits::frame_items);
    if (d_kind == kind::custom) {
        if (length != d_custom.size()) {
            refuse("interleaver has ",
                   d_custom.size(),
                   " entries, but the frame has ",
                   length,
                   " coded bits");
        }
        return d_custom;
    }
    std::vector<std::uint32_t> order(length);
    std::iota(order.begin(), order.end(), 0);
    if (d_kind == kind::random) {
        std::mt19937_64 engine(d_parameter); // the standard fixes its output
        for (std::size_t i = length; i > 1; --i) {
            std::swap(order[i - 1], order[engine() % i]);
        }
    } else if (d_kind == kind::block) {
        const std::size_t columns = (length + d_parameter - 1) / d_parameter;
        auto out = order.begin();
        for (std::size_t column = 0; column < columns; ++column) {
            for (std::size_t i = column; i < length; i += columns) {
                *out++ = static_cast<std::uint32_t>(i);
            }
        }
    }
    return order;
}

} // namespace gr::sise
