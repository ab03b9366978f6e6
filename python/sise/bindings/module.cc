// SPDX-License-Identifier: GPL-3.0-or-later
#include "conversions.h"
#include "erasure.h"

PYBIND11_MODULE(_native, module)
{
    namespace python = gr::sise::python;
    pybind11::module_::import("gnuradio.gr"); // the blocks' base classes
    python::bind_model(module);
    python::bind_codes(module);
    python::bind_erasure(module);
    python::bind_receivers(module);
    python::bind_study(module);
    python::bind_blocks(module);
    python::bind_link(module);
    python::bind_tuning(module);
    python::bind_fading(module);
    python::bind_hf(module);
    python::bind_log(module);
    python::bind_pdus(module);
}
