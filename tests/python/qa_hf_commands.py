# SPDX-License-Identifier: GPL-3.0-or-later
"""tx, rx and hf with the HF standards."""

import importlib.util
import json
import unittest
from pathlib import Path

import device_stand_ins
import numpy as np
import soundfile
import usrp_stand_in
from gnuradio import gr_unittest
from gnuradio.sise._study import hf_tables
from support import FileCase, saved

SEND = "tx file -o sent.wav --waveform"


class Commands(FileCase):
    size = 600

    def test_a_file_crosses_as_audio_or_iq(self):
        for mode, recording, placed in (
            ("ms110a --mode 2400l", "sent.wav", ""),
            ("stanag4285 --mode 2400S", "sent.flac", "--rate 8000"),
            ("stanag4539 --mode 9600S", "sent.sigmf-meta", "--rate 12000 --offset 1800"),
            ("stanag4539 --mode 3200US", "sent.cf32", ""),
        ):
            self.said(f"tx file -o {recording} --waveform {mode} {placed}")
            printed = self.received(f"{recording} --waveform auto")
            self.assertIn(mode.replace(" --mode", "").lower(), printed.lower())
            self.assertRegex(printed, "600 bytes.*error rate.*SNR.*delay.*Doppler")

    def test_the_log_and_the_picture(self):
        self.said(f"{SEND} ms110a --mode 1200S --repeat 2 --rate 9600")
        self.said("channel sent.wav -o heard.wav --channel poor --snr 20 --sensors 2")
        self.said("rx heard.wav --waveform ms110a -o copy --log log --plot seen.png")
        self.assertTrue(Path("copy").read_bytes() == 2 * self.content)
        lines = [json.loads(line) for line in Path("log").read_text().splitlines()]
        self.assertEqual(
            {(x["format"], x["version"]) for x in lines}, {("gr-sise-hf", 1)}
        )
        self.assertEqual(
            [x["ended_by"] for x in lines if x["event"] == "end"], ["eom"] * 2
        )
        self.assertEqual(sum(x.get("bytes", 0) for x in lines), 1200)
        self.assertGreater(Path("seen.png").stat().st_size, 30000)

    def test_what_is_cut_short_gives_what_was_decoded(self):
        self.said(f"{SEND} ms110a --mode 600S --rate 8000")
        audio, rate = soundfile.read("sent.wav")
        for part, words, check in (
            (audio[: 5 * rate], "input ended before", self.content.startswith),
            (
                np.r_[audio[: 5 * rate], np.zeros(3 * rate)],
                "signal went",
                self.content.startswith,
            ),
            (audio[3 * rate :], "start was missed", self.content.endswith),
        ):
            soundfile.write("part.wav", part, rate)
            printed = self.said("rx part.wav --waveform ms110a -o copy", 1)
            self.assertRegex(printed, f"cut short: .*{words}")
            got = Path("copy").read_bytes()
            self.assertTrue(check(got) and len(got) > 300, words)

    def test_hearing_nothing_says_why_and_keeps_the_output(self):
        self.said(f"{SEND} ms110a --mode 2400S --rate 16000 --offset 3000")
        saved("kept", "copy")
        for flags, words in (
            ("ms110a", "Try: --offset=3000"),
            ("stanag4539 --offset 3000", "Try: --waveform auto"),
            ("ms110a --offset 3000 --mode 600L", "2400S, which --mode leaves out"),
        ):
            self.assertIn(words, self.said(f"rx sent.wav -o copy --waveform {flags}", 1))
        self.assertEqual(Path("copy").read_text(), "kept")

    def test_refusals(self):
        saved(bytes([1, 0xD2, 0xA6, 0xA5, 0x4D, 0, 0, 0, 0]), "marked")
        saved("A@B", "text")
        saved("", "empty")
        for line, words in (
            (f"{SEND} ms110a", "needs --mode, one of 75S, 75L"),
            (f"{SEND} stanag4539 --mode 2400L", "no mode '2400L'.*3200US"),
            (f"{SEND} auto --mode 2400L", "invalid choice"),
            (f"{SEND} ms110a --mode 75S --repair 10", "--repair does not apply"),
            ("tx file -o x.wav --mode 75S", "only with --waveform"),
            ("tx marked -o x.wav --waveform ms110a --mode 75S", "marker at byte 1"),
            ("tx empty -o x.wav --waveform ms110a --mode 75S", "is empty"),
            (
                "tx text -o x.wav --waveform ms110a --mode 75S --framing ita2",
                "b'@', at byte 1",
            ),
            ("rx file -o x --waveform ms110a --mode 9", "no mode '9'.*75S"),
            ("rx file -o x --waveform auto --profile hf", "--profile does not apply"),
            ("hf --mode 2400S", "one of 4800S  2400L"),
        ):
            self.refused(line, words)

    def test_through_a_sound_card_and_a_usrp(self):
        saved(b"live", "file")
        self.content, mode = b"live", "--waveform stanag4539 --mode 3200US"
        audio = device_stand_ins.install_audio()
        self.said(f"tx file --audio {mode}")
        device_stand_ins.install_audio(audio.made[0].on_air)
        self.received("--audio --waveform auto --duration 1.5")
        radio = "--usrp --freq 144e6 --rate 2e5 --offset 2e4"
        uhd = usrp_stand_in.install()
        self.said(f"tx file {radio} {mode}")
        self.assertEqual((len(uhd.made[0].bursts), uhd.made[0].faults), (1, []))
        usrp_stand_in.install(uhd.made[0].bursts[0])
        self.received(f"{radio} --waveform auto --duration 1.5")


class Tables(FileCase):
    def test_the_noise_is_within_the_standards_tolerance(self):
        # A tone goes through each path alike, so its mean power does too.
        tone = np.ones(3_000_000, np.complex64)
        for paths, tolerance in ((None, 0.05), ((2, 5), 0.5)):
            row = hf_tables.Row("ms110a", "2400L", paths, 0, 0)
            clean, noisy = (
                hf_tables.through_channel(row, tone, snr_db, np.random.default_rng(1))
                for snr_db in (300, 7)
            )
            noise = np.var(noisy - clean) * 3000 / 9600
            snr_db = 10 * np.log10(
                np.sum(abs(clean) ** 2, dtype=float) / len(tone) / noise
            )
            self.assertAlmostEqual(snr_db, 7, delta=tolerance)

    def test_what_is_lost_or_extra_counts_as_errors(self):
        for found, errors in (
            ([(b"abcd", True)], 0),
            ([(b"abce", True)], 1),
            ([(b"ab", True)], 8),
            ([(b"abcd", False)], 16),
            ([(b"abcd", True), (b"x", False)], 4),
            ([], 16),
        ):
            self.assertEqual(hf_tables.bit_errors(b"abcd", found), errors)

    def test_a_row_is_met_or_missed_alike_on_any_number_of_threads(self):
        row = "hf --mode 4800S --channel fixed --bits 3e5 -o rows.json"
        counts = []
        for more, status in (("--jobs 1", 0), ("--plot p.png", 0), ("--snr 12", 1)):
            self.said(f"{row} {more}", status)
            (found,) = json.loads(Path("rows.json").read_text())["rows"]
            self.assertLess(found["ber_low"], found["ber"])
            self.assertLess(found["ber"], found["ber_high"])
            counts.append(found["bit_errors"])
        self.assertEqual(counts[0], counts[1])
        # Gray-coded 8PSK at an Es/N0 of 12.97 dB has 5.3e-3.
        self.assertAlmostEqual(found["ber"] / 5.3e-3, 1.1, delta=0.15)
        self.assertTrue(Path("p.png").exists())

    @unittest.skipUnless(importlib.util.find_spec("distributed"), "Dask is not installed")
    def test_a_cluster_counts_the_same_errors(self):
        from distributed import LocalCluster

        found = []
        with LocalCluster(
            n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster:
            for workers in ("--jobs 1", f"--scheduler {cluster.scheduler_address}"):
                self.said(
                    f"hf --mode 4800S --channel fixed --bits 1e5 -o r.json {workers}"
                )
                (row,) = json.loads(Path("r.json").read_text())["rows"]
                found.append((row["bits"], row["bit_errors"]))
        self.assertGreater(found[0][1], 0)
        self.assertEqual(found[0], found[1])


if __name__ == "__main__":
    gr_unittest.main()
