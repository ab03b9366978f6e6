# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks against the NumPy functions, and wired by hand against the whole loops."""

import time

import numpy as np
import pmt
from gnuradio import blocks, digital, gr_unittest, sise
from support import Case, Graph, packets_of, tag


class Blocks(Case):
    def test_equalizers_give_what_the_function_gives(self):
        for stem, name in (
            ("linear_equalizer", "qti-le"),
            ("soft_dfe", "qti-dfe"),
            ("bidfe", "qti-bidfe"),
            ("map_equalizer", "map"),
            ("soft_equalizer", "fd-ep"),
        ):
            for suffix, taps, points in (
                ("ff", [1, 0.5], "pam4"),
                ("cf", [1, 0.5j], digital.constellation_8psk()),
            ):
                heard = self.noisy(
                    sise.encode(self.bits(60), "none", None, points), taps, 0.1
                )
                prior = self.rng.normal(size=60).astype(np.float32)
                block = getattr(sise, f"{stem}_{suffix}")(
                    taps=taps, noise_var=0.1, modulation=points
                )
                graph = Graph()
                sink = graph.sink(
                    graph.join(block, graph.source([heard]), graph.source([prior]))
                )
                graph.finish()
                np.testing.assert_array_equal(
                    sink.data(), sise.equalize(name, heard, taps, 0.1, prior, points)
                )

    def test_sise_2_by_hand_is_the_one_block_receiver(self):
        heard = [
            self.noisy(sise.encode(self.bits(n)), "h2", 0.16) for n in (2048, 500, 2048)
        ]
        graph, channel = Graph(), ("h2", 0.16)
        samples = graph.source(heard)
        main = graph.join(sise.bidfe_ff(*channel, "ti"), samples)
        to_branch = main
        for _ in range(3):
            branch = graph.join(sise.linear_equalizer_ff(*channel), samples, to_branch)
            share = graph.join(sise.combiner_ff(), to_branch, branch)
            prior = graph.join(
                blocks.add_ff(), graph.join(sise.turbo_decoder_ff(), main), share
            )
            main = graph.join(sise.bidfe_ff(*channel, "ti"), samples, prior)
            to_branch = graph.join(sise.combiner_ff(), share, main)
        decoder = graph.join(sise.turbo_decoder_ff(), main)
        whole = sise.turbo_equalizer_fb(
            *channel, "sise2:ti-bidfe+qti-le", iterations=4, early_stop=False
        )
        graph.sink(decoder)
        by_hand, rho = graph.sink((decoder, 1), "b"), graph.sink(to_branch)
        in_one = graph.sink(graph.join(whole, samples), "b")
        graph.finish()
        self.assertEqual(len(by_hand.data()), 4596)
        self.assertEqual(by_hand.data(), in_one.data())
        self.assertTrue(all(0 < marks["rho"][1] < 1 for _, marks in packets_of(rho)))
        self.assertEqual(packets_of(in_one)[0][1]["iterations"], (0, 4))

    def test_the_combiner_takes_several_branches(self):
        common = self.rng.normal(size=999) + 5 * self.rng.choice([-1, 1], 999)
        llrs = [(common + self.rng.normal(size=999)).astype(np.float32) for _ in range(4)]
        graph = Graph()
        sink = graph.sink(
            graph.join(sise.combiner_ff(2), *(graph.source([x]) for x in llrs))
        )
        graph.finish()
        expected = sise.combine(llrs[:2], llrs[2:])
        np.testing.assert_array_equal(sink.data(), expected.prior)
        np.testing.assert_allclose(packets_of(sink)[0][1]["rho"][1], expected.rho)

    def test_tags_carry_a_fading_channel_and_the_message_length(self):
        sent = [self.bits(n) for n in (100, 101, 102, 500)]
        frame = {
            "code": "k7:puncture=1110:crc16",
            "modulation": "64qam",
            "interleaver": "block:9",
        }
        taps = [1, 0.8, 0.5j, 0.2, 0.1]  # at two samples a symbol
        graph = Graph()
        channel = sise.isi_channel_cc(taps, [1e-4, 2e-4], fading=True, subchannels=2)
        receiver = sise.turbo_equalizer_cb([[1], [1]], 5, **frame)
        graph.connect(graph.source(sent), sise.encoder_bc(**frame), channel, receiver)
        sink = graph.sink(receiver, "b")
        graph.finish()
        found = packets_of(sink)
        self.assertEqual(
            [bits.tolist() for bits, _ in found], [bits.tolist() for bits in sent]
        )
        self.assertTrue(
            all(marks["crc_ok"][1] and marks["converged"][1] for _, marks in found)
        )
        self.assertEqual(len({marks["taps"][1][0] for _, marks in found}), 4)

    def test_the_channel_has_the_stated_noise_and_mismatch(self):
        graph = Graph()
        source = graph.source([np.zeros(500, np.complex64)] * 400)
        sink = graph.sink(
            graph.join(sise.isi_channel_cc([2], 0.25, mismatch=0.4), source), "c"
        )
        graph.finish()
        self.assertAlmostEqual(np.var(sink.data()), 0.25, delta=0.005)
        gains = [marks["taps"][1][0].real / 2 for _, marks in packets_of(sink)]
        self.assertAlmostEqual(np.std(gains), 0.4 / 4, delta=0.015)

    def test_setters_and_messages_change_the_channel_and_bad_ones_do_not(self):
        block = sise.map_equalizer_ff([1], 1)
        block.set_taps("h1")
        for bad, words in (([0], "all zero"), ([1j], "complex"), (np.ones(30), "states")):
            self.refuses(words, block.set_taps, bad)
        self.refuses("noise_var", block.set_noise_var, -1)
        graph = Graph()
        source = blocks.vector_source_f([1.0] * 4, True, tags=[tag(0, "packet_len", 4)])
        probe = blocks.probe_signal_f()
        graph.connect(source, block, probe)
        graph.start()
        for message in (
            7,
            {"taps": "x"},
            {"taps": np.zeros(2)},
            {"taps": np.float32([3]), "noise_var": 0.5},
        ):
            block._post(pmt.intern("channel"), pmt.to_pmt(message))
        deadline = time.monotonic() + 30
        while abs(probe.level() - 12) > 0.01 and time.monotonic() < deadline:
            time.sleep(0.01)
        graph.stop()
        graph.wait()
        self.assertAlmostEqual(probe.level(), 12, 2)

    def test_the_error_counter_counts(self):
        received = [
            np.uint8(bits) for bits in ([0, 1, 1, 0], [0, 0], [0, 0, 0, 1], [0] * 4)
        ]
        graph = Graph()
        sources = graph.source([0 * bits for bits in received]), graph.source(received)
        counter = graph.join(sise.error_counter_bf(2), *sources)
        ber, fer = graph.sink(counter), graph.sink((counter, 1))
        graph.finish()
        np.testing.assert_allclose(ber.data(), [2 / 4, 2 / 6, 1 / 6, 1 / 8])
        np.testing.assert_allclose(fer.data(), [1, 0.5, 0.5, 0.5])

    def test_a_python_equalizer_runs_in_a_block_and_may_fail(self):
        def fussy(received, taps, noise_var, prior, modulation):
            return received[: len(prior)] * [1][len(prior) % 2]

        sise.register_equalizer("fussy", lambda: fussy)
        graph = Graph()
        block = sise.soft_equalizer_ff([1], 1, "fussy", threads=2)
        sink = graph.sink(
            graph.join(
                block, graph.source([np.ones(n, np.float32) for n in range(1, 41)])
            )
        )
        graph.finish()
        self.assertEqual(
            [len(items) for items, _ in packets_of(sink)], list(range(2, 41, 2))
        )
        self.assertEqual(block.dropped(), 20)

    def test_bad_settings_are_refused_when_a_block_is_made(self):
        self.refuses("mode", sise.bidfe_ff, mode="fast")
        self.refuses("unknown receiver", sise.turbo_equalizer_fb, receiver="best")
        self.refuses("complex", sise.encoder_bf, modulation="qpsk")
        self.refuses("threads", sise.turbo_decoder_ff, threads=-1)
        self.refuses(
            "states", sise.turbo_equalizer_cb, np.ones(64), receiver="sise2:qti-le+map"
        )


if __name__ == "__main__":
    gr_unittest.main()
