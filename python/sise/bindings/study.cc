// SPDX-License-Identifier: GPL-3.0-or-later
#include "conversions.h"
#include "model/propagation.h"
#include "study/error_rate.h"

namespace gr::sise::python {

using namespace py::literals;

void bind_study(py::module_& module)
{
    py::class_<trial_setup>(module, "trial_setup")
        .def(py::init([](py::handle taps,
                         double snr_db,
                         py::handle code,
                         py::handle interleaver,
                         py::handle points,
                         long long message_bits,
                         std::uint64_t seed,
                         double mismatch,
                         bool fading) {
                 const auto format = to_format(code, interleaver, points);
                 const bool complex =
                     is_complex(numbers("taps", taps, 2)) || !format.modulation.is_real();
                 const channel path = with_snr(
                     { to_taps(taps), { 0.0 } }, format.modulation.power(), snr_db);
                 return trial_setup{ path,    format,
                                     complex, to_count("message_bits", message_bits),
                                     seed,    mismatch,
                                     fading };
             }),
             "taps"_a,
             "snr_db"_a,
             "code"_a,
             "interleaver"_a,
             "modulation"_a,
             "message_bits"_a,
             "seed"_a,
             "mismatch"_a,
             "fading"_a)
        .def_property_readonly(
            "noise_var", [](const trial_setup& self) { return self.path.noise_var()[0]; })
        .def_property_readonly("symbols",
                               [](const trial_setup& self) {
                                   return self.format.symbols(self.message_bits);
                               })
        .def_readonly("complex_samples", &trial_setup::complex_samples);

    py::class_<frame_outcome>(module, "frame_outcome")
        .def_readonly("bit_errors", &frame_outcome::bit_errors)
        .def_readonly("iterations", &frame_outcome::iterations)
        .def_readonly("converged", &frame_outcome::converged)
        .def_readonly("receiver", &frame_outcome::receiver)
        .def_readonly("seconds", &frame_outcome::seconds)
        .def_readonly("errors_by_iteration", &frame_outcome::errors_by_iteration);

    py::class_<error_rate_experiment>(module, "error_rate_experiment")
        .def(py::init([](const trial_setup& setup,
                         const std::string& name,
                         int iterations,
                         int self_iterations,
                         bool early_stop,
                         double effort) {
                 return std::make_unique<error_rate_experiment>(
                     setup,
                     name,
                     receiver_options{ iterations, self_iterations, early_stop, effort });
             }),
             "setup"_a,
             "receiver"_a,
             "iterations"_a,
             "self_iterations"_a,
             "early_stop"_a,
             "effort"_a)
        .def(
            "run", &error_rate_experiment::run, py::call_guard<py::gil_scoped_release>());
    module.attr("stall_threshold") = stall_threshold;
}

} // namespace gr::sise::python
