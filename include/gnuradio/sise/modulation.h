// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/api.h>
#include <gnuradio/sise/types.h>

#include <cstdint>
#include <string>
#include <vector>

namespace gr::sise {

//! A symbol alphabet. Point i carries the bits of i, the first bit most significant.
class SISE_API modulation
{
public:
    //! bpsk, qpsk, 8psk, 16qam, 64qam or pam4: Gray, of unit power.
    explicit modulation(const std::string& name = "bpsk");

    /*!
     * Any points, at their own scale, such as gr::digital::constellation::points().
     * \throws std::invalid_argument unless they are finite, distinct, and a power of
     *         two in number, from 2 to limits::constellation_points
     */
    explicit modulation(std::vector<cfloat> points);

    static std::vector<std::string> names();

    //! The name it was made from, or "custom".
    const std::string& name() const { return d_name; }
    const std::vector<cfloat>& points() const { return d_points; }
    std::size_t bits_per_symbol() const { return d_bits; }
    bool is_real() const;
    //! Mean squared magnitude of the points.
    double power() const;

    //! Maps bits, one a byte. Zeros fill the last symbol.
    std::vector<cfloat> map(const std::uint8_t* bits, std::size_t count) const;

private:
    std::string d_name;
    std::vector<cfloat> d_points;
    std::size_t d_bits = 0;
};

} // namespace gr::sise
