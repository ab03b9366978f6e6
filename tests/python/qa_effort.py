# SPDX-License-Identifier: GPL-3.0-or-later
"""What the burst receiver spends on a burst, from a file and behind a live source."""

import os
import subprocess
from pathlib import Path
from unittest import mock

import numpy as np
from air import payloads, receive, run_until, stored, through, transmit
from gnuradio import audio, blocks, gr, gr_unittest, sise
from support import Case, saved

MILD = [1, 0.3j, -0.15]


class Effort(Case):
    def heard(self, count, taps, esn0_db, **settings):
        sent = payloads(count, self.rng)
        return sent, through(
            transmit(b"".join(sent)), taps, esn0_db, self.rng, **settings
        )

    def test_an_easy_bursts_report_is_right(self):
        for esn0_db in (6, 12, 24):
            sent, heard = self.heard(8, MILD, esn0_db, offset=0.02, ppm=60)
            good = receive(heard)[0]
            self.assertEqual([frame["data"] for frame in good], sent)
            mean = {
                key: np.mean([f[key] for f in good])
                for key in ("snr_db", "carrier_offset")
            }
            self.assertAlmostEqual(mean["snr_db"], esn0_db, delta=0.5)
            self.assertAlmostEqual(mean["carrier_offset"], 0.02, delta=1e-5)

    def test_a_tone_that_does_no_harm_is_still_not_counted_as_noise(self):
        _, heard = self.heard(6, MILD, 18)
        tone = 0.25 * np.std(heard) * np.exp(0.4j * np.arange(len(heard)))
        snrs = [frame["snr_db"] for frame in receive(heard + tone)[0]]
        self.assertEqual(len(snrs), 6)
        self.assertAlmostEqual(np.mean(snrs), 18, delta=1)

    def test_a_burst_that_cannot_succeed_is_given_up_by_its_own_evidence(self):
        heard = self.heard(8, "h3", 0)[1]
        for threads in (1, 2):
            failed = receive(heard, threads=threads)[1]
            self.assertEqual(len(failed), 8)
            self.assertLess(max(frame["iterations"] for frame in failed), 8)
            self.assertFalse(any("hurried" in frame for frame in failed))

    def test_a_burst_whose_first_taps_a_tone_has_spoilt_is_not_given_up(self):
        _, heard = self.heard(80, MILD, 8)
        tone = 800 * np.std(heard) * np.exp(0.2j * np.pi * np.arange(len(heard)))
        self.assertGreaterEqual(len(receive(heard + tone)[0]), 78)

    def test_a_burst_is_found_inside_one_that_was_cut_short_or_is_weaker(self):
        for trial in range(12):
            _, first = self.heard(1, MILD, 25, offset=-0.03)
            sent = payloads(1, self.rng)
            second = through(transmit(sent[0]), MILD, 25, self.rng, offset=0.02)
            second = second[np.argmax(abs(second) > 0.3 * abs(second).max()) - 2 :]
            start = 3200 + 561 * trial
            if trial % 2:
                heard = np.r_[first[:start], second]
            else:
                heard = np.r_[np.zeros(start), 2 * second]
                heard[: len(first)] += first
            good = receive(np.r_[np.zeros(300), heard])[0]
            self.assertIn(sent[0], [frame["data"] for frame in good], trial)

    def test_symbols_come_only_if_they_are_asked_for(self):
        heard = self.heard(2, MILD, 12)[1]
        for symbols in (False, True):
            graph, sink = gr.top_block(), blocks.vector_sink_c()
            decoder = sise.burst_decoder_cc(symbols=symbols)
            graph.connect(
                blocks.vector_source_c(heard), sise.burst_detector_cc(), decoder, sink
            )
            graph.run()
            self.assertEqual((decoder.packets(), bool(sink.data())), (2, symbols))


class Live(Case):
    """A source that never waits is far ahead of bursts that stall."""

    def setUp(self):
        super().setUp()
        self.sent = payloads(1, self.rng)
        burst = transmit(self.sent[0])
        pair = [through(burst, *air, self.rng) for air in ((MILD, 12), ("h2", 2.5))]
        np.tile(np.concatenate(pair), 40).astype(np.complex64).tofile("heard.cf32")

    def run_behind(self, *chain, **settings):
        graph, receiver = gr.top_block(), sise.burst_receiver(**settings)
        failed = blocks.message_debug()
        graph.connect(blocks.file_source(8, "heard.cf32"), *chain, receiver)
        graph.msg_connect(receiver, "failed", failed, "store")
        graph.run()
        self.assertEqual((receiver.good(), receiver.failed()), (40, 40))
        marked = sum(frame.get("hurried", False) for frame in stored(failed))
        self.assertEqual(marked, receiver.hurried())
        return marked

    def test_only_a_live_source_hurries_it_and_good_bursts_still_come(self):
        self.assertGreater(self.run_behind(live=True), 0)

        self.assertEqual(self.run_behind(), 0)
        self.assertEqual(self.run_behind(blocks.throttle(8, 1e9)), 0)

    def test_it_sees_a_backlog_of_long_bursts(self):
        # Most calls of the detector then give nothing, and the scheduler would make it
        # wait for the decoder after each.
        profile = sise.link_profile(frame_bytes=2048)
        sent = payloads(1, self.rng, profile)
        burst = transmit(sent[0], profile)
        pair = [through(burst, *air, self.rng) for air in ((MILD, 12), ("h2", 2.5))]
        heard = np.tile(np.concatenate(pair), 12)
        good, _, receiver = receive(heard, profile, threads=1, live=True)
        self.assertEqual([frame["data"] for frame in good], sent * 12)
        self.assertGreater(receiver.hurried(), 0)

    def test_a_sound_card_is_known_to_be_live(self):
        # ALSA's file plugin, on its null device, gives I and Q as two channels at once.
        parts = np.fromfile("heard.cf32", np.float32)
        (parts / np.abs(parts).max() * 2**30).astype("<i4").tofile("played")
        saved(
            (
                'pcm.heard { type file slave.pcm { type null } file "/dev/null" infile'
                ' "played" }'
            ),
            "alsa.conf",
        )
        alsa = {
            "ALSA_CONFIG_PATH": os.path.abspath("alsa.conf"),
            "GR_CONF_AUDIO_AUDIO_MODULE": "alsa",
        }
        with mock.patch.dict(os.environ, alsa):
            card = audio.source(48000, "heard")
        graph, joined, receiver = (
            gr.top_block(),
            blocks.float_to_complex(),
            sise.burst_receiver(),
        )
        graph.connect(card, joined, receiver)
        graph.connect((card, 1), (joined, 1))
        run_until(graph, lambda: receiver.good() >= 39)
        self.assertGreater(receiver.hurried(), 0)

    def test_a_frame_with_no_crc_is_marked_too(self):
        profile = sise.link_profile(crc="none", length_field=False)
        heard = through(transmit(self.sent[0], profile), "h2", 4, self.rng)
        frames, _, receiver = receive(np.tile(heard, 60), profile, threads=1, live=True)
        self.assertEqual(len(frames), 60)
        self.assertEqual(sum("hurried" in frame for frame in frames), receiver.hurried())
        self.assertGreater(receiver.hurried(), 0)

    def test_rx_says_so(self):
        with open("heard.cf32", "rb") as file:
            feed = subprocess.Popen("cat", stdin=file, stdout=subprocess.PIPE)
        with feed:
            line = "rx - --format cf32 --raw --live --jobs 1 -o out --log log"
            printed = self.command(line, 1, stdin=feed.stdout)
        self.assertRegex(printed, r"To keep up with the source, \d+ were given up early")
        self.assertIn('"hurried": true', Path("log").read_text())
        self.assertEqual(Path("out").read_bytes(), self.sent[0] * 40)
        self.refused("rx heard.cf32 -o out --live", "a file waits")


if __name__ == "__main__":
    gr_unittest.main()
