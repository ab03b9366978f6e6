// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/whitened.h"
#include "simd/bcjr.h"

namespace gr::sise {

//! Whether the channel's trellis is within limits::trellis_states and trellis_branches.
bool trellis_fits(const whitened_channel& model);

//! The state is the last symbols, the newest in the lowest digit.
simd::trellis make_trellis(const whitened_channel& model);

} // namespace gr::sise
