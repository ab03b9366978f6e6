# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example compiles with grcc and runs. USRPs and sound cards are stand-ins."""

import re
import subprocess
import sys

import yaml
from gnuradio import gr_unittest
from support import ROOT, Case, saved

# Runs a compiled flowgraph until a condition on it holds.
DRIVER = """
import sys, time
sys.path[:0] = [".", {tests!r}]
import usrp_stand_in
usrp = usrp_stand_in.install(usrp_stand_in.some_bursts())
import device_stand_ins
audio = device_stand_ins.install_audio(device_stand_ins.some_audio())
from PyQt5 import Qt
app = Qt.QApplication([])
import {name}
graph = {name}.{name}()
graph.start()
{action}
deadline = time.monotonic() + 60
while not ({condition}) and time.monotonic() < deadline:
    app.processEvents()
    time.sleep(0.02)
print("held" if {condition} else "never held", flush=True)
graph.stop()
graph.wait()
"""


class Examples(Case):
    def compile(self, path):
        done = subprocess.run(
            ["grcc", "-o", ".", path], capture_output=True, text=True, timeout=120
        )
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def python(self, *arguments):
        done = subprocess.run(
            [sys.executable, *arguments], capture_output=True, text=True, timeout=120
        )
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def test_those_that_run_to_an_end(self):
        for name, most_errors, compared in (
            ("turbo_equalizer", 0, False),
            ("stock_fec_decoder", 0, False),
            ("turbo_by_hand", 10, True),
            ("uncoded_sise_by_hand", 300, True),
        ):
            self.compile(ROOT / "examples" / f"{name}.grc")
            printed = self.python(f"{name}.py")
            errors = re.search(r"(\d+) bit errors in 204800 bits", printed)
            self.assertLessEqual(int(errors[1]), most_errors, name)
            self.assertEqual("\n0 differences" in printed, compared, name)

    def test_the_hand_wired_sise_decodes_a_recording(self):
        saved(self.rng.bytes(5000), "file")
        self.said("tx file -o sent.cf32")
        self.said(
            "channel sent.cf32 -o heard.cf32 --channel proakis-c --snr 6.5"
            " --carrier-offset 0.01 --clock-offset 50"
        )
        self.compile(ROOT / "examples" / "recording_by_hand.grc")
        printed = self.python("recording_by_hand.py")
        self.assertRegex(printed, r"Iteration 1: \d good")
        self.assertRegex(printed, r"Iteration 3: 2\d good frames, 0 failed")

    def test_those_that_run_until_stopped(self):
        for name, action, condition in (
            (
                "live_demo",
                "graph.set_snr(13)",
                (
                    "graph.linear_errors.frames() == 40 and"
                    " graph.self_iterating_errors.frames() == 40 and"
                    " graph.linear_errors.ber() > 10 * graph.self_iterating_errors.ber()"
                ),
            ),
            ("link_loopback", "graph.set_offset(-1)", "graph.good >= 10"),
            ("two_sensors", "", "graph.both.good() >= 3 and graph.one.good() == 0"),
            ("audio_receive", "", "graph.good == 2"),
            ("audio_transmit", "", "device_stand_ins.frames_in(audio.made[0].taken)"),
            ("usrp_by_hand", "", "graph.good == 3"),
            ("usrp_receive", "graph.set_gain(20)", "graph.good == 3"),
            (
                "usrp_transmit",
                "",
                "len(usrp.made[0].bursts) >= 3 and not usrp.made[0].faults",
            ),
        ):
            self.compile(ROOT / "examples" / f"{name}.grc")
            script = DRIVER.format(
                tests=str(ROOT / "tests" / "python"),
                name=name,
                action=action,
                condition=condition,
            )
            self.assertIn("held", self.python("-c", script).splitlines(), name)

    def test_the_hf_receiver_shows_text_from_a_sound_card_or_a_file(self):
        saved("RYRY DE TEST", "file")
        self.said("tx file -o heard.wav --waveform stanag4285 --mode 600S --framing ita2")
        graph = yaml.safe_load((ROOT / "examples" / "hf_receive.grc").read_text())
        script = DRIVER.format(
            tests=str(ROOT / "tests" / "python"),
            name="hf_receive",
            action="hf_receive.snippets_main_after_init(graph)",
            condition="'RYRY DE TEST' in graph.text.toPlainText()",
        ).replace("device_stand_ins.some_audio()", "soundfile.read('heard.wav')[0]")
        for sources in (["card"], ["recording", "pace"]):
            for block in graph["blocks"]:
                if block["name"] in ("card", "recording", "pace"):
                    used = block["name"] in sources
                    block["states"]["state"] = "enabled" if used else "disabled"
                if block["name"] == "framing":
                    block["parameters"]["value"] = "ita2"
            self.compile(saved(yaml.safe_dump(graph), "changed.grc"))
            self.assertIn(
                "held", self.python("-c", "import soundfile" + script).split("\n")
            )

    def test_no_example_is_left_out(self):
        tested = (ROOT / "tests" / "python" / "qa_examples.py").read_text()
        for path in (ROOT / "examples").glob("*.grc"):
            self.assertRegex(tested, f'"{path.stem}(.grc)?"')
            self.assertIn("What to try", path.read_text())

    def test_every_blocks_defaults_run(self):
        entries, wires = [], []

        def add(name, kind, **parameters):
            states = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
            entries.append(
                {"name": name, "id": kind, "parameters": parameters, "states": states}
            )

        uses = {"sise_soft_equalizer": {"equalizer": "b_variable_sise_equalizer"}}
        for path in (ROOT / "grc").glob("*.yml"):
            block = yaml.safe_load(path.read_text())
            self.assertTrue(block["documentation"] and block["asserts"], path.name)
            kind = block["parameters"][0].get("default")
            name = "b_" + block["id"]
            add(name, block["id"], **uses.get(block["id"], {}))
            for side, end in (
                ("inputs", "blocks_null_source"),
                ("outputs", "blocks_null_sink"),
            ):
                for i, port in enumerate(block.get(side, [])):
                    if port["domain"] == "stream" and "hide" not in port:
                        other = f"{name}_{side}_{i}"
                        add(other, end, type=port["dtype"].replace("${ type }", kind))
                        wire = [other, "0", name, str(i)]
                        wires.append(wire if side == "inputs" else wire[2:] + wire[:2])
        options = {
            "parameters": {"id": "defaults", "generate_options": "no_gui"},
            "states": {},
        }
        with open("defaults.grc", "w") as file:
            graph = {"options": options, "blocks": entries, "connections": wires}
            yaml.safe_dump({**graph, "metadata": {"file_format": 1}}, file)
        self.compile("defaults.grc")
        self.python(
            "-c",
            "import defaults; g = defaults.defaults(); g.start(); g.stop(); g.wait()",
        )


if __name__ == "__main__":
    gr_unittest.main()
