// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/waveform.h"

#include <optional>

namespace gr::sise {

/*!
 * A burst that begins inside another brings its guard, if the other was cut short, or
 * else its own power. So where a burst's power holds steady, nothing need be searched.
 */
class steady_power
{
public:
    /*!
     * None unless this burst's own guard shows clearly, as another's then would.
     * \param start of its preamble; up to `most_before` samples before it are read
     * \param preamble, guard in symbols
     */
    static std::optional<steady_power>
    of(const cfloat* start, std::size_t preamble, std::size_t guard);
    static constexpr std::size_t most_before = 70;

    bool holds(const cfloat* samples, std::size_t count) const;

private:
    steady_power(double power, std::size_t cell) : d_power(power), d_cell(cell) {}

    double d_power;
    std::size_t d_cell; //!< samples, of which a guard holds at least two
};

} // namespace gr::sise
