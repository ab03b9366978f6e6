# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_sise ber, exit, analyze, paper and bench."""

import contextlib
import csv
import importlib.util
import io
import json
import signal
import subprocess
import time
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
from gnuradio import gr_unittest, sise
from gnuradio.sise import _native
from gnuradio.sise._study import link_benchmark
from gnuradio.sise._study.experiment import Frame
from gnuradio.sise._study.points import Point
from support import Case

SWEEP = (
    "ber --channel h2 --receiver qti-le ti-bidfe --snr 8:10:2 --frames 2500"
    " --frame-errors 400"
)
ROUNDING = 1e-5
KERNELS = [
    "real-fir",
    "complex-fir",
    "long-real-fir",
    "long-complex-fir",
    "real-feedback",
    "complex-feedback",
    "time-varying",
    "combiner-sums",
    "combiner-mix",
]


def load(path):
    return json.loads(Path(path).read_text())


def counts(path):
    return [
        {k: v for k, v in point.items() if k != "seconds"}
        for point in load(path)["points"]
    ]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


class Ber(Case):
    def test_outputs_agree_and_a_failed_frame_replays(self):
        line = (
            "ber --channel 1,2,1 --receiver qti-le no-isi --modulation qpsk --ebn0 5:9:2"
            " --frames 30"
        )
        printed = self.command(f"{line} --json r.json --csv r.csv --plot r.png")
        points = load("r.json")["points"]
        self.assertEqual(
            [(p["frames"], p["bits"], p["ebn0_db"]) for p in points],
            2 * [(30, 61440, e) for e in (5, 7, 9)],
        )
        self.assertEqual(
            [
                int(row["bit_errors"])
                for row in csv.DictReader(Path("r.csv").read_text().splitlines())
            ],
            [p["bit_errors"] for p in points],
        )
        self.assertEqual(
            (points[-1]["bit_errors"], points[-1]["ber_high"] > 0), (0, True)
        )
        self.assertRegex(printed.splitlines()[-1], "<.*no errors")
        first = points[0]
        self.assertGreater(first["ber_by_iteration"][0], 2 * first["ber"])
        self.assertEqual(first["ber_by_iteration"][-1], first["ber"])

        line = (
            "ber --channel 1,2,1 --receiver qti-le --modulation qpsk --ebn0 5 --replay"
            f" {first['failed_frames'][0]}"
        )
        printed = self.command(f"{line} --save-frame frame.npz")
        frame = np.load("frame.npz")
        again = sise.receiver("qti-le", modulation="qpsk").decode(
            frame["received"], frame["taps"], frame["noise_var"]
        )
        self.assertIn(f": {np.sum(again.bits != frame['message'])} bit errors", printed)
        self.assertNotIn(": 0 bit errors", printed)

    def test_uncoded_links_have_their_closed_forms(self):
        Path("order").write_text(" ".join(map(str, range(4095, -1, -1))))
        for options, ber in (
            ("--channel awgn --ebn0 4", 1.250e-2),
            ("--channel 1,1 --samples-per-symbol 2 --ebn0 4", 1.250e-2),
            ("--channel 1j 1 --noise-weights 1 3 --snr -3", 5.10e-2),
            (
                "--channel 1j --fading --ebn0 10 --message-bits 16 --frames 20000",
                2.327e-2,
            ),
            ("--channel h2 --receiver ideal --modulation qpsk --ebn0 4", 1.250e-2),
        ):
            self.command(f"ber --code none --frames 200 {options} --json r.json")
            self.assertAlmostEqual(
                load("r.json")["points"][0]["ber"] / ber, 1, delta=0.06, msg=options
            )
        self.command(
            "ber --snr 9 --frames 2 --interleaver order --per-iteration --plot r.svg"
        )

    def test_intervals_cover_errors_that_come_in_frames(self):
        covered = 0
        for _ in range(300):
            point = Point("x", 0)
            for errors in self.rng.integers(100, 500, 200) * (
                self.rng.random(200) < 0.05
            ):
                point.add(Frame(int(errors), 1, "x", 0, []), 2048)
            low, high = point.ber_interval()
            covered += low <= 0.05 * 299.5 / 2048 <= high
        self.assertTrue(275 <= covered < 300, covered)

    def test_bad_requests_are_refused_before_any_work(self):
        self.command("ber --snr 9 --frames 2 --json old.json")
        Path("broken.json").write_text(
            Path("old.json").read_text().replace('"frames": 2', '"frames": "2"')
        )
        for options, words in (
            ("--snr 9:8:1", "empty or reversed"),
            ("--snr 1:2:0", "empty or reversed"),
            ("--snr nan", "not a number"),
            ("--snr 1:2", "start:stop:step"),
            ("--snr 9 --frames 0", "from 1"),
            ("--snr 9 --json no/x", "no folder"),
            ("--snr 9 --plot x.txt", "png"),
            ("--snr 9 --receiver map best", "unknown receiver"),
            ("--snr 9 --channel h7", "not a file"),
            ("--snr 9 --code polar", "not supported"),
            (
                "--snr 9 --receiver map --channel h4 --modulation 8psk",
                "1073741824 trellis states",
            ),
            ("--snr 9 --seed 2 --resume old.json", r"other settings \(seed\)"),
            ("--snr 8 --resume old.json", "other settings"),
            ("--snr 9 --resume broken.json", "damaged"),
        ):
            self.refused(f"ber {options}", words)


class SameCounts(Case):
    expected = None

    def check(self, path):
        if SameCounts.expected is None:
            self.command(f"{SWEEP} --jobs 1 --json one.json")
            SameCounts.expected = counts("one.json")
            self.assertEqual([p["frame_errors"] for p in self.expected[:1]], [400])
        self.assertEqual(counts(path), self.expected)

    def test_after_an_interruption_on_two_jobs(self):
        with subprocess.Popen(
            ["gr_sise", *SWEEP.split(), "--jobs", "2", "--json", "r.json"],
            stdout=subprocess.PIPE,
        ) as run:
            run.stdout.readline(), run.stdout.readline()
            run.send_signal(signal.SIGINT)
            self.assertEqual(run.wait(60), 130)
        self.assertLess(len(counts("r.json")), 4)
        self.command(f"{SWEEP} --jobs 2 --resume r.json")
        self.check("r.json")

    @unittest.skipUnless(importlib.util.find_spec("distributed"), "Dask is not installed")
    def test_on_a_cluster_that_loses_a_worker(self):
        from distributed import Client, LocalCluster

        with LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as cluster, Client(cluster) as client:
            victim = next(iter(cluster.workers.values()))
            victim.auto_restart = False
            arguments = [
                "gr_sise",
                *SWEEP.split(),
                "--json",
                "r.json",
                "--scheduler",
                cluster.scheduler_address,
            ]
            with subprocess.Popen(arguments, stdout=subprocess.PIPE) as run:
                run.stdout.readline(), run.stdout.readline()
                wait_for(lambda: client.processing().get(victim.worker_address))
                victim.process.process._process.kill()
                self.assertEqual(run.wait(200), 0)
        self.check("r.json")


class Commands(Case):
    def test_exit(self):
        self.command(
            "exit --channel h2 --snr 8 --receiver map qti-le --frames 20 --json r.json"
            " --plot r.png"
        )
        chart = load("r.json")
        # The area under a decoder's curve is one less its rate, near enough.
        self.assertAlmostEqual(
            np.trapz(chart["decoder"]["output"], chart["decoder"]["input"]),
            0.5,
            delta=0.01,
        )
        best, linear = chart["receivers"]
        self.assertGreater(best["output"][0], linear["output"][0] + 0.05)
        self.assertAlmostEqual(best["output"][-1], linear["output"][-1], 2)
        self.assertAlmostEqual(best["trajectory"][0][0], best["output"][0], 2)
        self.assertGreater(best["trajectory"][-1][1], 0.99)
        self.assertLess(linear["trajectory"][-1][1], 0.5)

    def test_analyze(self):
        self.command("analyze --channel h2 --snr 7.5 --json r.json --plot r.png")
        report = load("r.json")
        self.assertEqual(
            [round(null["frequency"], 3) for null in report["nulls"]], [0.25, 0.5]
        )
        self.assertIn(report["recommended"], ("map", "cs-map"))
        for bits in (2048, 16):
            printed = self.command(f"analyze --channel h1 --snr 0 --message-bits {bits}")
            self.assertIn("No receiver decodes", printed)

    def test_paper(self):
        self.command(
            "paper -o out --figure frequency-responses ber-h1-uncoded exit-h2-dfe"
        )
        self.assertEqual(len(list(Path("out").glob("*.png"))), 3)

    def test_bench_reports_every_case(self):
        with mock.patch.object(link_benchmark, "BURSTS", 20), contextlib.redirect_stdout(
            io.StringIO()
        ):
            self.said("bench --rounds 1 --json r.json")
        cases = load("r.json")["cases"]
        self.assertEqual(
            [case["name"] for case in cases],
            [
                "qti-le",
                "qti-dfe",
                "map",
                "turbo-h2",
                "turbo-h3",
                "qpsk-le",
                "qpsk-dfe",
                "bpsk-dfe",
                "map-turbo-h2",
                "map-turbo-h3",
                "ldpc",
                "rx",
            ],
        )
        self.assertLess(cases[-2]["frame_error_rate"], 0.1)
        self.assertEqual(cases[-1]["good_frames"], cases[-1]["frames"])
        self.assertIn(cases[-1]["peer_good_frames"], (None, *range(17, 21)))
        self.assertTrue(all(case["share_of_peak"] > 0 for case in cases[:-2]))
        self.assertTrue(
            all({"msym_per_s", "peer", "peer_msym_per_s"} <= set(case) for case in cases)
        )
        kernels = load("r.json")["inner_products"]
        self.assertEqual([kernel["name"] for kernel in kernels], KERNELS)
        self.assertTrue(
            all({"msym_per_s", "volk_msym_per_s"} <= set(kernel) for kernel in kernels)
        )

    def test_volk_forms_give_the_values_of_the_fused_kernels(self):
        differences = {row[0]: row[-1] for row in _native.compare_with_volk(0)}
        for name in KERNELS:
            self.assertLess(differences[name], ROUNDING, name)


if __name__ == "__main__":
    gr_unittest.main()
