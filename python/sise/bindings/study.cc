// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/ldpc/edge_growth.h"
#include "conversions.h"
#include "model/propagation.h"
#include "study/benchmark.h"
#include "study/ensemble.h"
#include "study/error_rate.h"
#include "study/exit_chart.h"
#include "study/information.h"
#include "study/limiting_snr.h"

#include <gnuradio/sise/decoder.h>

namespace gr::sise::python {
namespace {

//! Each row's extrinsic LLRs, from one decoder, as in a stream of BPSK frames.
py::array_t<float> decode_rows(const array<float>& llr, py::handle code)
{
    decoder core(to_format(code, py::str("none"), py::str("bpsk")));
    const py::ssize_t count = llr.shape(1);
    py::array_t<float> extrinsic({ llr.shape(0), count });
    for (py::ssize_t row = 0; row < llr.shape(0); ++row) {
        core.decode(llr.data(row), count, 0, extrinsic.mutable_data(row));
    }
    return extrinsic;
}

} // namespace

namespace {

void bind_design(py::module_& module)
{
    const py::call_guard<py::gil_scoped_release> unlocked;
    using counts = ldpc_ensemble::counts;
    py::class_<ldpc_ensemble>(module, "ldpc_ensemble")
        .def(py::init([](const counts& rows, const std::vector<counts>& columns) {
            ldpc_ensemble made{ rows, {} };
            for (const counts& type : columns) {
                ++made.columns[type];
            }
            return made;
        }))
        .def_readonly_static("classes", &ldpc_ensemble::classes)
        .def_readonly("rows", &ldpc_ensemble::rows)
        .def_property_readonly("columns",
                               [](const ldpc_ensemble& self) {
                                   std::vector<counts> columns;
                                   for (const auto& [type, count] : self.columns) {
                                       columns.insert(columns.end(), count, type);
                                   }
                                   return columns;
                               })
        .def("branching", &ldpc_ensemble::branching)
        .def("iterations", &ldpc_ensemble::iterations)
        .def("decoder_transfer", &ldpc_ensemble::decoder_transfer)
        .def(
            "annealed",
            [](const ldpc_ensemble& self,
               const std::vector<ldpc_ensemble::curve>& equalizers,
               const std::tuple<int, int, double>& bounds,
               double temperature,
               int moves,
               std::uint64_t seed) {
                const auto [bit_degree, check_degree, branching] = bounds;
                return anneal(self,
                              equalizers,
                              { bit_degree, check_degree, branching },
                              temperature,
                              moves,
                              seed);
            },
            unlocked);
    module.def("grow_edges", &grow_edges, unlocked);
    module.def("count_cycles", &count_cycles, unlocked);
}

} // namespace

void bind_study(py::module_& module)
{
    bind_design(module);
    py::class_<trial_setup>(module, "trial_setup")
        .def(py::init([](py::handle taps,
                         py::handle noise_weights,
                         double snr_db,
                         py::handle code,
                         py::handle interleaver,
                         py::handle points,
                         long long message_bits,
                         std::uint64_t seed,
                         double mismatch,
                         bool fading,
                         py::handle noise_spectrum) {
            const auto format = to_format(code, interleaver, points);
            const bool complex =
                is_complex(numbers("taps", taps, 2)) || !format.modulation.is_real();
            const channel path = with_snr(to_channel(taps, noise_weights, noise_spectrum),
                                          format.modulation.power(),
                                          snr_db);
            return trial_setup{ path,    format,
                                complex, to_count("message_bits", message_bits),
                                seed,    mismatch,
                                fading };
        }))
        .def_property_readonly("symbols",
                               [](const trial_setup& self) {
                                   return self.format.symbols(self.message_bits);
                               })
        .def_property_readonly("whitened_taps",
                               [](const trial_setup& self) {
                                   return from_rows(white_equivalent(self.path).taps(),
                                                    self.complex_samples);
                               })
        .def_readonly("complex_samples", &trial_setup::complex_samples);

    py::class_<frame_outcome>(module, "frame_outcome")
        .def_readonly("bit_errors", &frame_outcome::bit_errors)
        .def_readonly("iterations", &frame_outcome::iterations)
        .def_readonly("converged", &frame_outcome::converged)
        .def_readonly("receiver", &frame_outcome::receiver)
        .def_readonly("seconds", &frame_outcome::seconds)
        .def_readonly("errors_by_iteration", &frame_outcome::errors_by_iteration);

    const py::call_guard<py::gil_scoped_release> unlocked;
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
        }))
        .def("run", &error_rate_experiment::run, unlocked)
        .def("last_frame", [](const error_rate_experiment& self) {
            const observation& seen = self.last_frame().seen();
            py::dict frame;
            frame["message"] = to_array(self.last_frame().message());
            frame["received"] = received_rows(seen);
            frame["taps"] = from_rows(seen.channel().taps(), seen.complex_samples());
            frame["noise_var"] = from_noise_var(seen.channel().noise_var());
            return frame;
        });

    module.attr("stall_threshold") = stall_threshold;
    module.def("confidence_interval", &confidence_interval);
    module.def("equalizer_transfer", &equalizer_transfer, unlocked);
    module.def("decoder_transfer", &decoder_transfer, unlocked);
    module.def("time_passes", &time_passes, unlocked);
    module.def("multiply_add_peak", &multiply_add_peak, unlocked);
    module.def("multiply_adds", &multiply_adds);
    module.def("decode_rows", &decode_rows);
    module.def("compare_with_volk", [](double seconds) {
        const py::gil_scoped_release released;
        std::vector<std::tuple<std::string, double, double, double>> rows;
        for (const auto& row : compare_with_volk(seconds)) {
            rows.emplace_back(row.name, row.fused_rate, row.volk_rate, row.difference);
        }
        return rows;
    });
    module.def("auto_rungs", &auto_rungs, unlocked);
    module.def("trajectory", &trajectory, unlocked);
    module.def("information_rate", &information_rate, unlocked);
    module.def("trellis_branches", &trellis_branches);
    module.def("alphabet_information", &alphabet_information, unlocked);
    module.def("limiting_snrs", [](const trial_setup& setup) {
        return limiting_snrs({ white_equivalent(setup.path),
                               setup.format.modulation,
                               setup.complex_samples });
    });
}

} // namespace gr::sise::python
