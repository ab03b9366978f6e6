// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/burst_reader.h"

#include "link/burst_quality.h"

namespace gr::sise {
namespace {

//! Kinds of burst whose receivers are kept. A file has two, and each takes a burst's
//! memory.
constexpr std::size_t most_recent = 4;

} // namespace

burst_reader::common::common(const link_profile& profile)
    : formats(profile), adviser(formats)
{
    if (formats.opening().preamble > 0) {
        fit.emplace(formats.opening(), formats.opening().leading_symbols());
    }
}

burst_reader::prepared::prepared(const common& link,
                                 const std::optional<burst_header>& told)
    : header(told),
      layout(told ? link.formats.layout_of(*told) : link.formats.opening()),
      demodulator(layout, link.fit ? &*link.fit : nullptr)
{
}

const burst_layout& burst_reader::prepare(const std::optional<burst_header>& header)
{
    const auto known =
        std::find_if(d_recent.begin(), d_recent.end(), [&header](const prepared& each) {
            return header && each.header ? header->word() == each.header->word()
                                         : !header && !each.header;
        });
    if (known != d_recent.end()) {
        d_recent.splice(d_recent.begin(), d_recent, known);
    } else {
        if (d_recent.size() == most_recent) {
            d_recent.pop_back();
        }
        d_recent.emplace_front(d_link, header);
    }
    return d_recent.front().layout;
}

std::optional<burst_header> burst_reader::run(const cut_burst& burst,
                                              const burst_request& request,
                                              demodulated_burst& result)
{
    prepared& now = d_recent.front();
    now.demodulator.run(burst, result, d_was_inverted, request);
    if (result.good && now.layout.burst_shows_inversion) {
        d_was_inverted = result.inverted;
    }
    if (!d_link.formats.has_header()) {
        return std::nullopt;
    }
    if (!now.header) {
        result.good = false;
        result.crc_ok = false;
        result.payload.clear();
        return std::nullopt;
    }
    result.payload.resize(now.header->bytes);
    return d_link.adviser.fastest(
        measure_channel(now.layout, now.demodulator.estimator()),
        result.good ? std::nullopt : now.header);
}

} // namespace gr::sise
