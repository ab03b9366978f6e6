// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sise/api.h>

#include <cfenv>
#include <string>
#include <vector>

namespace gr::sise::simd {

//! The instruction sets that the kernels are built for and this CPU runs, best first.
SISE_API std::vector<std::string> available_targets();

//! The best, unless the environment variable SISE_SIMD names another.
SISE_API std::string active_target();

//! Not while kernels run. \return false, changing nothing, if it is not available
bool select_target(const std::string& name);

//! While it lives, this thread treats denormals as zero: they cost 100 cycles each.
class flush_denormals
{
public:
    flush_denormals();
    ~flush_denormals();
    flush_denormals(const flush_denormals&) = delete;
    flush_denormals& operator=(const flush_denormals&) = delete;

private:
    femode_t d_saved{};
};

} // namespace gr::sise::simd
