// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/signal_model.h"

namespace gr::sise {

//! Filters by the taps from `begin` to `end` of a table whose rows are knots, `spacing`
//! samples apart. Between knots the taps run straight. One row holds throughout.
struct varying_filter {
    std::size_t knots() const { return (samples + spacing - 1) / spacing + 1; }

    //! \param in symbols with zeros between them. It reads end - 1 values before.
    void apply(const tap_table& taps, const cfloat* in, waveform& out) const;

    //! Its adjoint: how `weighted` correlates with `in` at each knot and delay.
    void correlate(const waveform& weighted, const cfloat* in, tap_table& out) const;

    //! Each knot's share of the sum of the values.
    std::vector<double> gather(const std::vector<float>& values) const;

    std::size_t samples;
    std::size_t spacing;
    std::size_t begin;
    std::size_t end;
};

} // namespace gr::sise
