// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receivers/packet_frame.h"

#include <gnuradio/sise/link_profile.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <mutex>

// Between Python values and the library's types. Each refusal names the parameter.
namespace gr::sise::python {

namespace py = pybind11;

template <typename T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <typename T>
py::array_t<T> to_array(const std::vector<T>& values)
{
    return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

//! Any sequence of numbers, with one or two dimensions.
py::array numbers(const char* name, py::handle value, int most_dimensions = 1);
bool is_complex(const py::array& values);
std::vector<std::vector<cfloat>> to_rows(const char* name, py::handle value);
array<float> to_llrs(const char* name, py::handle value);
std::vector<std::uint8_t> to_bits(const char* name, py::handle value);

//! A count, refused if it is negative: pybind11 would only list the signatures.
std::size_t to_count(const char* name, long long value);

//! A name, a modulation, a GNU Radio constellation or a sequence of points.
modulation to_modulation(py::handle value);
frame_format to_format(py::handle code, py::handle interleaver, py::handle modulation);

code to_code(py::handle value);

//! What is not given suits the code.
receiver_options to_options(const code& spec,
                            std::optional<int> iterations,
                            int self_iterations,
                            bool early_stop,
                            std::optional<double> effort);

//! A Python object that any thread may let go of.
std::shared_ptr<py::object> share(py::object value);

//! A shipped profile's name, a path, a dictionary or a sise.link_profile.
link_profile to_profile(py::handle value);

//! A name or numbers. A flat sequence holds `subchannels` that take turns.
std::vector<std::vector<cfloat>> to_taps(py::handle taps, std::size_t subchannels = 1);
std::vector<double> to_noise_var(py::handle value);
//! \param noise_spectrum None for white noise
channel to_channel(py::handle taps,
                   py::handle noise_var,
                   py::handle noise_spectrum,
                   std::size_t subchannels = 1);

//! Real unless `complex`, and one-dimensional when there is one row.
py::array from_rows(const std::vector<std::vector<cfloat>>& rows, bool complex);
py::array received_rows(const observation& frame);
py::object from_noise_var(const std::vector<double>& values);

//! Loads `frame`, making it first if there is none or it is of another kind.
void observe(std::optional<packet_frame>& frame,
             py::handle received,
             const channel& path,
             const modulation& points,
             bool tail);

//! A name, a built-in equalizer, a callable, or an object with a method `equalize`.
equalizer::sptr to_equalizer(py::handle value);

//! Calls a Python function for each equalizer that a registered name is to make.
std::function<equalizer::sptr()> to_factory(py::object factory);

//! A built-in equalizer as Python sees it.
struct named_equalizer {
    std::string name;
    equalizer::sptr core;
    std::optional<packet_frame> frame;
    std::mutex busy;
};

void bind_model(py::module_& module);
void bind_codes(py::module_& module);
void bind_receivers(py::module_& module);
void bind_study(py::module_& module);
void bind_blocks(py::module_& module);
void bind_link(py::module_& module);
void bind_tuning(py::module_& module);
void bind_fading(py::module_& module);
void bind_hf(py::module_& module);
void bind_log(py::module_& module);
void bind_pdus(py::module_& module);

} // namespace gr::sise::python
