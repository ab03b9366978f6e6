// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::sise::simd {

//! Keeps the multipliers busy, with nothing loaded or stored. \return the multiply-adds
//! done
double exercise_multipliers(std::size_t rounds);

} // namespace gr::sise::simd
