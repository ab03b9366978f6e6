# SPDX-License-Identifier: GPL-3.0-or-later
"""The block files and their source. cpp_flowgraphs.py builds the C++ that they make."""

import importlib
import re
import sys
from pathlib import Path

import yaml
from flowgraphs import BLOCK_FILES, Flowgraph
from gnuradio import gr_unittest, sise
from gnuradio.sise import _native
from gnuradio.sise._link.profile import MAX_SENSORS, SHIPPED
from support import ROOT, Case

sys.path.append(str(ROOT))
choices = importlib.import_module("grc.source.choices")
files = importlib.import_module("grc.source.files")


class Source(Case):
    def test_the_block_files_are_up_to_date(self):
        written = {path.name: path.read_text() for path in BLOCK_FILES}
        self.assertTrue(written == files.block_files(), "run python3 -m grc.source")

    def offered_in_refusal(self, make, pattern):
        with self.assertRaises(ValueError) as caught:
            make("unknown")
        return re.search(pattern, str(caught.exception))[1].split(", ")

    def test_the_lists_are_the_librarys(self):
        self.assertCountEqual(choices.EQUALIZERS, sise.equalizer.names())
        self.assertCountEqual(choices.CHANNELS, _native.channel_names())
        self.assertCountEqual(choices.HF_CONDITIONS, _native.watterson.names())
        self.assertCountEqual(choices.HF_WAVEFORMS, _native.serial_standards())
        self.assertCountEqual(choices.HF_FRAMINGS, _native.serial_framings())
        self.assertCountEqual(choices.PROFILES, SHIPPED)
        self.assertEqual(choices.MAX_SENSORS, MAX_SENSORS)
        self.assertCountEqual(
            choices.MODULATIONS,
            self.offered_in_refusal(sise.modulation, r"(bpsk(, \w+)+)"),
        )
        # The other two cannot do without polynomials or a file.
        families = {name.split(":")[0] for name in choices.CODES} | {"conv", "ldpc"}
        self.assertCountEqual(families, sise.code.names())

    def test_the_library_takes_every_option(self):
        for name in choices.MODULATIONS:
            is_complex = sise.modulation(name).points.dtype.kind == "c"
            self.assertEqual(is_complex, name in choices.COMPLEX_MODULATIONS)
        for name in choices.CODES_WITH_OPTIONS:
            sise.code(name)
        for bits in choices.CRC_BITS:
            sise.code(f"rsc:crc{bits}")
        for name in choices.INTERLEAVERS:
            sise.interleaver(name)
        for mode in choices.FILTER_MODES:
            sise.bidfe_ff(mode=mode)
        for name in choices.CODED_RECEIVERS:
            sise.turbo_equalizer_fb(receiver=name)
        for name in choices.UNCODED_RECEIVERS:
            sise.self_iterating_equalizer_fb(receiver=name)
        for name in choices.EQUALIZERS:
            if name in choices.FILTERLESS_EQUALIZERS:
                self.assertRaises(ValueError, sise.equalizer, f"{name}/3")
            else:
                sise.equalizer(f"{name}/3")

    def test_cpp_gets_every_field_that_python_gets(self):
        for block in files.BLOCKS:
            if block.cpp is None:
                self.assertIn("C++", block.note, block.name)
                continue
            words = re.findall(r"\w+", " ".join(block.cpp.arguments))
            for parameter in block.parameters:
                self.assertTrue(
                    parameter.id in words or not parameter.passed,
                    f"{block.name} {parameter.id}",
                )


class Cpp(Case):
    def generate(self, kind, **fields):
        graph = Flowgraph("graph")
        graph.add("given", "parameter", type="intx", value=3)
        graph.add("fixed", "variable", value=4)
        text = (ROOT / "grc" / f"{kind}.block.yml").read_text()
        graph.add_alone("mine", yaml.safe_load(text), **fields)
        return graph.generate("cpp")

    def test_what_cannot_be_written_is_refused(self):
        for kind, fields, words in (
            ("sise_watterson_channel", {"type": "float"}, "only complex"),
            ("sise_isi_channel", {"taps": "[1] * given"}, "depends on given"),
            ("sise_isi_channel", {"noise_var": "max(fixed, 1)"}, "depends on fixed"),
            ("sise_framer", {"profile": "{'guard': given}"}, "depends on given"),
            ("variable_sise_equalizer", {"filter_taps": "given"}, "depends on given"),
        ):
            done = self.generate(kind, **fields)
            self.assertNotEqual(done.returncode, 0, fields)
            self.assertRegex(done.stdout, f"mine: .* has no C.. form: .*{words}")

    def test_fields_that_leave_no_trace_in_the_samples_are_written(self):
        done = self.generate(
            "sise_burst_decoder",
            profile={
                "iterations": 7,
                "effort": 30,
                "receiver": "fd-ep",
                "pilots": {"trailing": False},
                "differential": "phase",
            },
            threads="fixed // 2",
            length_tag='a"b',
            alias="named",
            affinity="0",
            minoutbuf=9000,
            maxoutbuf="10000 * given",
        )
        self.assertEqual(done.returncode, 0, done.stdout)
        code = " ".join(Path("graph/graph.cpp").read_text().split())
        for part in (
            "options.iterations = 7;",
            "options.effort = 30.0;",
            'receiver = "fd-ep";',
            "trailing_pilots = false;",
            'differential = "phase";',
            r'}(), 2, "a\042b", true, std::nullopt);',
            'set_block_alias("named");',
            "set_processor_affinity({ 0 });",
            "set_min_output_buffer(9000);",
            "set_max_output_buffer(static_cast<long>((10000.0 * given)));",
        ):
            self.assertIn(part, code)


if __name__ == "__main__":
    gr_unittest.main()
