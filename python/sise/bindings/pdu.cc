// SPDX-License-Identifier: GPL-3.0-or-later
// Reading a report through pmt's own Python functions takes as long as decoding its
// burst.
#include "conversions.h"

#include <pmt/pmt.h>

namespace gr::sise::python {
namespace {

//! Other kinds, such as complex vectors, stay PMTs.
py::object to_plain(const pmt::pmt_t& value)
{
    if (pmt::is_real(value)) {
        return py::float_(pmt::to_double(value));
    }
    if (pmt::is_bool(value)) {
        return py::bool_(pmt::to_bool(value));
    }
    if (pmt::is_integer(value)) {
        return py::int_(pmt::to_long(value));
    }
    if (pmt::is_uint64(value)) {
        return py::int_(pmt::to_uint64(value));
    }
    if (pmt::is_symbol(value)) {
        return py::str(pmt::symbol_to_string(value));
    }
    if (pmt::is_f64vector(value)) {
        return to_array(pmt::f64vector_elements(value));
    }
    return pmt::is_f32vector(value) ? to_array(pmt::f32vector_elements(value))
                                    : py::cast(value);
}

py::object to_plain_or_tuple(const pmt::pmt_t& value)
{
    if (!pmt::is_tuple(value)) {
        return to_plain(value);
    }
    py::tuple parts(pmt::length(value));
    for (std::size_t i = 0; i < parts.size(); ++i) {
        parts[i] = to_plain(pmt::tuple_ref(value, i));
    }
    return std::move(parts);
}

} // namespace

void bind_pdus(py::module_& module)
{
    module.def("facts_of", [](const pmt::pmt_t& pdu) {
        py::dict facts;
        for (pmt::pmt_t rest = pmt::car(pdu); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            facts[to_plain(pmt::caar(rest))] = to_plain_or_tuple(pmt::cdar(rest));
        }
        return facts;
    });
    // For a block's thread. Otherwise pybind11 makes Python a new state for each call,
    // and that maps and unmaps memory. The state lasts as long as the process.
    module.def("keep_thread_state", [] { py::gil_scoped_acquire().inc_ref(); });
    module.def("payload_of", [](const pmt::pmt_t& pdu) {
        const auto bytes = pmt::u8vector_elements(pmt::cdr(pdu));
        return py::bytes(std::string(bytes.begin(), bytes.end()));
    });
}

} // namespace gr::sise::python
