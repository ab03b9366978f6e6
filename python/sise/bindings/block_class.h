// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "conversions.h"

#include <gnuradio/block.h>

namespace gr::sise::python {

//! The bases are virtual, so pybind11 must be told of every one.
template <typename Block, typename... Bases>
using block_class =
    py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

inline py::arg_v length_tag() { return py::arg("length_tag") = "packet_len"; }

} // namespace gr::sise::python
