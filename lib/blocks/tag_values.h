// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/channel.h>
#include <pmt/pmt.h>

#include <optional>

namespace gr::sise {

struct tag_keys {
    pmt::pmt_t number = pmt::intern("sise_packet");
    pmt::pmt_t taps = pmt::intern("taps");
    pmt::pmt_t noise_var = pmt::intern("noise_var");
    pmt::pmt_t message_bits = pmt::intern("message_bits");
    pmt::pmt_t iterations = pmt::intern("iterations");
    pmt::pmt_t converged = pmt::intern("converged");
    pmt::pmt_t receiver = pmt::intern("receiver");
    pmt::pmt_t crc_ok = pmt::intern("crc_ok");
    pmt::pmt_t rho = pmt::intern("rho");
};
const tag_keys& keys();

//! A whole number from 0 up, in any of PMT's number types.
std::optional<std::uint64_t> whole_number(const pmt::pmt_t& value);

//! A value as text for a log line, cut short if it is long.
std::string describe(const pmt::pmt_t& value);

//! `base` with the taps and the noise variance that are not null.
channel updated(const channel& base, const pmt::pmt_t& taps, const pmt::pmt_t& noise_var);

//! The length in a `message_bits` tag, or `otherwise` when the tag is null.
std::size_t message_bits_from(const pmt::pmt_t& value, std::size_t otherwise);

//! One number as a number, several as a vector.
pmt::pmt_t number_or_vector(const std::vector<double>& values);

} // namespace gr::sise
