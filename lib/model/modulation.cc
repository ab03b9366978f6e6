// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"

#include <gnuradio/sise/modulation.h>

#include <algorithm>
#include <cmath>

namespace gr::sise {
namespace {

//! Odd levels, Gray-labelled from the lowest up.
std::vector<cfloat> gray_levels(unsigned count)
{
    std::vector<cfloat> points(count);
    for (unsigned level = 0; level < count; ++level) {
        points[level ^ (level >> 1)] =
            static_cast<float>(2 * level + 1) - static_cast<float>(count);
    }
    return points;
}

//! The first half of the bits is on the imaginary axis, as in GNU Radio's QPSK.
std::vector<cfloat> square(unsigned side)
{
    const auto levels = gray_levels(side);
    std::vector<cfloat> points;
    for (const cfloat q : levels) {
        for (const cfloat i : levels) {
            points.emplace_back(i.real(), q.real());
        }
    }
    return points;
}

//! The points and labels of GNU Radio's constellation_8psk.
std::vector<cfloat> eight_phases()
{
    std::vector<cfloat> points;
    for (const int sixteenths : { 1, 7, 15, 9, 3, 5, 13, 11 }) {
        points.emplace_back(std::polar(1.0, sixteenths * M_PI / 8));
    }
    return points;
}

double mean_power(const std::vector<cfloat>& points)
{
    double sum = 0;
    for (const std::complex<double> point : points) {
        sum += std::norm(point);
    }
    return sum / static_cast<double>(points.size());
}

std::vector<cfloat> named_points(const std::string& name)
{
    const std::string key = normalized(name);
    std::vector<cfloat> points;
    if (key == "bpsk" || key == "pam4") {
        points = gray_levels(key == "bpsk" ? 2 : 4);
    } else if (key == "qpsk" || key == "16qam" || key == "64qam") {
        points = square(key == "qpsk" ? 2 : key == "16qam" ? 4 : 8);
    } else if (key == "8psk") {
        points = eight_phases();
    } else {
        refuse("unknown modulation '",
               name,
               "'; use ",
               join(modulation::names()),
               " or a constellation");
    }
    const auto norm = static_cast<float>(std::sqrt(mean_power(points)));
    for (auto& point : points) {
        point /= norm;
    }
    return points;
}

} // namespace

modulation::modulation(const std::string& name) : modulation(named_points(name))
{
    d_name = normalized(name);
}

modulation::modulation(std::vector<cfloat> points)
    : d_name("custom"), d_points(std::move(points))
{
    const std::size_t size = d_points.size();
    if (size < 2 || size > limits::constellation_points || (size & (size - 1)) != 0) {
        refuse("modulation has ",
               size,
               " points; a constellation's size must be a power of two from 2 to ",
               limits::constellation_points);
    }
    require_finite(
        "modulation's points", reinterpret_cast<const float*>(d_points.data()), 2 * size);
    for (auto point = d_points.begin(); point != d_points.end(); ++point) {
        if (std::find(d_points.begin(), point, *point) != point) {
            refuse("modulation has the point ", *point, " twice; all must differ");
        }
    }
    while ((std::size_t{ 1 } << d_bits) < size) {
        ++d_bits;
    }
}

std::vector<std::string> modulation::names()
{
    return { "bpsk", "qpsk", "8psk", "16qam", "64qam", "pam4" };
}

bool modulation::is_real() const
{
    // Points made from angles miss the real axis by rounding.
    const double tolerance = 1e-6 * std::sqrt(power());
    return std::all_of(d_points.begin(), d_points.end(), [tolerance](cfloat point) {
        return std::abs(point.imag()) <= tolerance;
    });
}

double modulation::power() const { return mean_power(d_points); }

std::vector<cfloat> modulation::map(const std::uint8_t* bits, std::size_t count) const
{
    require_bits("bits", bits, count);
    std::vector<cfloat> symbols((count + d_bits - 1) / d_bits);
    for (std::size_t n = 0, i = 0; n < symbols.size(); ++n) {
        std::size_t label = 0;
        for (std::size_t j = 0; j < d_bits; ++j, ++i) {
            label = 2 * label + (i < count ? bits[i] : 0);
        }
        symbols[n] = d_points[label];
    }
    return symbols;
}

} // namespace gr::sise
