# SPDX-License-Identifier: GPL-3.0-or-later
"""What a release has promised: its public names, and the files that users stored.

Nothing in tests/released may change. A new public name gets a line in names.txt.
"""

import inspect
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import yaml
from gnuradio import gr, gr_unittest, sise
from gnuradio.sise import _native
from gnuradio.sise._cli import make_parser
from gnuradio.sise._link.profile import KEYS, SHIPPED
from gnuradio.sise._study import benchmark, ldpc_benchmark, link_benchmark
from support import ROOT, Case

RELEASED = ROOT / "tests" / "released"


def parameters(function):
    try:
        names = list(inspect.signature(function).parameters)
    except ValueError:  # compiled: the signature heads the docstring
        names = re.findall(r"(\w+): ", function.__doc__.splitlines()[0])
    return [name for name in names if name != "self"]


def members(kind):
    inherited = (
        dir(_native.hf_transmitter_bf.__base__)
        + dir(gr.hier_block2)
        + dir(gr.basic_block)
        + dir(_native.watterson_channel_cc.__base__)
        + dir(_native.framer_bc.__base__)
        + dir(tuple)
    )
    own = [*dir(kind), *getattr(kind, "__annotations__", ())]
    return sorted({n for n in own if not n.startswith("_") and n not in inherited})


def python_objects():
    for name in sise.__all__:
        value = getattr(sise, name)
        yield name, value
        for member in members(value) if inspect.isclass(value) else ():
            yield f"{name}.{member}", getattr(value, member, None)


def public_names():
    for name, value in python_objects():
        yield f"python {name}"
        called = value.__init__ if inspect.isclass(value) else value
        for place, parameter in enumerate(parameters(called) if callable(called) else ()):
            yield f"python {name} {place} {parameter}"
    for kind in ("ChannelEstimate", "Combined", "Decoded", "Received"):
        for place, field in enumerate(getattr(sise._frames, kind)._fields):
            yield f"result {kind} {place} {field}"
    for path in (ROOT / "grc").glob("*.yml"):
        block = yaml.safe_load(path.read_text())
        yield from (f"grc {block['id']} {entry['id']}" for entry in block["parameters"])
        for side in ("inputs", "outputs"):
            for place, port in enumerate(block.get(side, [])):
                yield f"grc {block['id']} {side} {port.get('id', place)}"
    for command, parser in make_parser()._subparsers._group_actions[0].choices.items():
        for action in parser._actions:
            yield from (
                f"gr_sise {command} {f}" for f in action.option_strings or [action.dest]
            )
    for header in (ROOT / "include" / "gnuradio" / "sise").glob("*.h"):
        for name in re.findall(
            r"(?:class|struct) SISE_API (\w+)|^using (\w+)", header.read_text(), re.M
        ):
            yield f"c++ {header.name} {''.join(name)}"
    tags = (ROOT / "lib" / "blocks" / "tag_values.h").read_text()
    yield from (f"tag {name}" for name in re.findall(r'intern\("(\w+)"\)', tags))
    yield from (f"profile {name}" for name in KEYS + SHIPPED)
    yield from (f"equalizer {name}" for name in sise.equalizer.names())
    yield from (f"bench {case.name}" for case in benchmark.CASES)
    yield from (f"bench {module.NAME}" for module in (ldpc_benchmark, link_benchmark))
    channels = _native.channel_names() + _native.watterson.names()
    yield from (f"channel {name}" for name in channels)
    for waveform in _native.serial_standards():
        yield from (f"mode {waveform} {name}" for name in _native.serial_modes(waveform))
    yield from (f"framing {name}" for name in _native.serial_framings())


class Names(Case):
    def test_none_has_gone_and_none_has_crept_in(self):
        promised = set((RELEASED / "names.txt").read_text().splitlines())
        self.assertEqual(set(public_names()), promised)

    def test_each_has_a_docstring_and_a_type(self):
        stubs = (ROOT / "python" / "sise" / "_native.pyi").read_text()
        for name, value in python_objects():
            if callable(value) or isinstance(value, property):
                words = [
                    x for x in (inspect.getdoc(value) or "").splitlines() if "->" not in x
                ]
                self.assertTrue(any(words), name)
            if hasattr(_native, name):
                self.assertRegex(stubs, rf"(class|def) {name}\b")


class Version1(Case):
    folder = RELEASED / "1"

    def test_recordings_open_whole(self):
        for recording, profile in (
            ("default.cu8", "default"),
            ("fast.wav", "fast"),
            ("long.cu8", "long"),
            ("own.sigmf-meta", self.folder / "own.yml"),
        ):
            self.command(f"rx {self.folder / recording} --profile {profile} -o copy")
            self.assertEqual(
                Path("copy").read_bytes(), (self.folder / "message.txt").read_bytes()
            )

    def test_a_result_file_resumes(self):
        shutil.copy(self.folder / "ber.json", ".")
        old = json.loads(Path("ber.json").read_text())["points"][0]
        self.command(
            "ber --channel 1,2,1 --receiver qti-le --snr 4 --frames 30 --resume ber.json"
        )
        new = json.loads(Path("ber.json").read_text())["points"][0]
        self.assertEqual((old["frames"], new["frames"]), (20, 30))
        self.assertLessEqual(set(old), set(new))
        self.assertGreater(new["bit_errors"], old["bit_errors"])

    def test_a_flowgraph_runs(self):
        subprocess.run(
            ["grcc", "-o", ".", self.folder / "turbo_equalizer.grc"],
            capture_output=True,
            check=True,
        )
        printed = subprocess.check_output(
            [sys.executable, "turbo_equalizer.py"], text=True
        )
        self.assertEqual(printed, "0 bit errors in 204800 bits\n")


class Version2(Case):
    folder = RELEASED / "2"

    def test_bursts_with_a_header_open_whole(self):
        for profile, recording in (("flex", "flex.cu8"), ("room", "room.flac")):
            self.said(f"rx {self.folder / recording} --profile {profile} -o copy")
            self.assertEqual(
                Path("copy").read_bytes(), (self.folder / "message.txt").read_bytes()
            )

    def test_the_audio_profiles_open_whole(self):
        for profile in ("hf", "underwater", "room-fast"):
            self.said(f"rx {self.folder / profile}.flac --profile {profile} -o copy")
            self.assertEqual(
                Path("copy").read_bytes(), (self.folder / "short.txt").read_bytes()
            )

    def test_logs_and_tables_keep_their_keys(self):
        def records(path):
            text = Path(path).read_text()
            if path.suffix == ".jsonl":
                return [json.loads(line) for line in text.splitlines()]
            return [json.loads(text), *json.loads(text)["rows"]]

        self.said(
            f"rx {self.folder / 'flex.cu8'} --profile flex -o copy --log bursts.jsonl"
        )
        self.said(
            f"tx {self.folder / 'short.txt'} -o x.wav --waveform ms110a --mode 1200S"
        )
        self.said("rx x.wav --waveform auto -o copy --log hf.jsonl")
        self.command("hf --mode 4800S --channel fixed --bits 1 -o hf-tables.json")
        for name in map(Path, ("bursts.jsonl", "hf.jsonl", "hf-tables.json")):
            for old, new in zip(records(self.folder / name), records(name), strict=True):
                for key, value in old.items():
                    self.assertIs(type(new[key]), type(value), (name, key))
                    if isinstance(value, str) or key == "version":
                        self.assertEqual(new[key], value)


class Layers(Case):
    def test_each_includes_only_those_before_it(self):
        order = "simd model coding equalizers receivers tune link serial study blocks"
        order = order.split()
        layers = {
            path: layer for layer in order for path in (ROOT / "lib" / layer).rglob("*.*")
        }
        # A public header belongs to the layer of the file that implements it.
        public = {
            re.sub("_impl$", "", path.stem): layer
            for path, layer in reversed(layers.items())
        }
        public.update(
            frame_format="coding",
            link_profile="link",
            packet_block="blocks",
            api="simd",
            types="simd",
        )
        for path, own in layers.items():
            text = path.read_text()
            used = re.findall(r'#include "(\w+)/', text)
            used += [
                public[name] for name in re.findall(r"<gnuradio/sise/(\w+)\.h>", text)
            ]
            for layer in used:
                self.assertLessEqual(order.index(layer), order.index(own), path)
            if own != "blocks":
                self.assertNotRegex(text, r"<(pmt/|gnuradio/(block|tags|logger))", path)

    def test_only_the_frame_stage_knows_the_format(self):
        for stage in ("clean", "acquire", "track", "equalize"):
            paths = list((ROOT / "lib" / "link" / stage).glob("*.*"))
            self.assertTrue(paths, stage)
            for path in paths:
                self.assertNotRegex(
                    path.read_text(),
                    r"#include .*(link/(frame/|burst_)|_profile|coding/)",
                )


if __name__ == "__main__":
    gr_unittest.main()
