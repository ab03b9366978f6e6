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
    pmt::pmt_t tx_sob = pmt::intern("tx_sob");
    pmt::pmt_t tx_eob = pmt::intern("tx_eob");
    pmt::pmt_t tx_time = pmt::intern("tx_time");
    pmt::pmt_t tx_freq = pmt::intern("tx_freq");
    pmt::pmt_t tx_command = pmt::intern("tx_command");
    pmt::pmt_t rx_time = pmt::intern("rx_time");
    pmt::pmt_t rx_rate = pmt::intern("rx_rate");
    pmt::pmt_t rx_freq = pmt::intern("rx_freq");
    pmt::pmt_t sample_offset = pmt::intern("sample_offset");
    pmt::pmt_t symbol_rate = pmt::intern("symbol_rate");
    pmt::pmt_t carrier_offset = pmt::intern("carrier_offset");
    pmt::pmt_t carrier_offset_hz = pmt::intern("carrier_offset_hz");
    pmt::pmt_t clock_offset = pmt::intern("clock_offset");
    pmt::pmt_t snr_db = pmt::intern("snr_db");
    pmt::pmt_t burst_header = pmt::intern("burst_header");
    pmt::pmt_t header_ok = pmt::intern("header_ok");
    pmt::pmt_t hurried = pmt::intern("hurried");
    pmt::pmt_t modulation = pmt::intern("modulation");
    pmt::pmt_t code = pmt::intern("code");
    pmt::pmt_t best_modulation = pmt::intern("best_modulation");
    pmt::pmt_t best_code = pmt::intern("best_code");
    pmt::pmt_t sensor_snr_db = pmt::intern("sensor_snr_db");
    pmt::pmt_t error_rate = pmt::intern("error_rate");
    pmt::pmt_t taps_delay = pmt::intern("taps_delay");
    pmt::pmt_t inverted = pmt::intern("inverted");
    pmt::pmt_t fate = pmt::intern("fate");
};
const tag_keys& keys();

//! A whole number from 0 up, in any of PMT's number types.
std::optional<std::uint64_t> whole_number(const pmt::pmt_t& value);

//! A finite number, integer or real.
std::optional<double> real_number(const pmt::pmt_t& value);

//! A value as text for a log line, cut short if it is long.
std::string describe(const pmt::pmt_t& value);

//! `base` with the taps and the noise variance that are not null.
channel updated(const channel& base, const pmt::pmt_t& taps, const pmt::pmt_t& noise_var);

//! The length in a `message_bits` tag, or `otherwise` when the tag is null.
std::size_t message_bits_from(const pmt::pmt_t& value, std::size_t otherwise);

//! As UHD keeps time: whole seconds, and a fraction that a double can hold exactly
//! enough.
struct time_stamp {
    std::uint64_t seconds = 0;
    double fraction = 0;

    time_stamp plus(double delay) const;
    double minus(const time_stamp& other) const;
};
std::optional<time_stamp> time_from(const pmt::pmt_t& value);
pmt::pmt_t time_value(const time_stamp& time);

//! One number as a number, several as a vector.
pmt::pmt_t number_or_vector(const std::vector<double>& values);

} // namespace gr::sise
