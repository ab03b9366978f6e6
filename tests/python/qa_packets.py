# SPDX-License-Identifier: GPL-3.0-or-later
"""What every packet block must do with long, short and damaged packets."""

import numpy as np
import pmt
from gnuradio import blocks, gr_unittest, sise
from support import Case, Graph, packets_of


def numbered(lengths):
    """Packets whose every item is their number plus one."""
    return [np.full(length, i + 1, np.float32) for i, length in enumerate(lengths)]


def identity(**settings):
    """Its LLRs are its samples."""
    return sise.linear_equalizer_ff([1], 2, **settings)


def numbers_in(sink):
    return [round(items[0]) - 1 for items, _ in packets_of(sink)]


class Lengths(Case):
    def test_any_mix_of_lengths_passes_with_its_tags(self):
        lengths = [1, 4097, 2, 1_000_000, 8191, 1, 70000, 3]
        sent = [self.bits(n) for n in lengths]
        tags = [(i, n // 2, "note", i) for i, n in enumerate(lengths)]
        graph = Graph()
        chain = [
            sise.encoder_bf(),
            sise.isi_channel_ff("h1", 0.01),
            sise.turbo_equalizer_fb(threads=2),
        ]
        graph.connect(graph.source(sent, tags=tags), *chain)
        sink = graph.sink(chain[-1], "b")
        graph.finish()
        found = packets_of(sink)
        self.assertEqual(len(found), len(sent))
        for i, (bits, marks) in enumerate(found):
            np.testing.assert_array_equal(bits, sent[i])
            self.assertEqual(marks["note"], (lengths[i] // 2, i))

    def test_a_tag_past_the_new_end_stays_in_its_packet(self):
        graph = Graph()
        source = graph.source(numbered([9, 9]), tags=[(0, 8, "note", 1)])
        sink = graph.sink(graph.join(sise.linear_equalizer_ff("h2"), source))
        graph.finish()
        self.assertEqual(
            [marks.get("note") for _, marks in packets_of(sink)], [(2, 1), None]
        )

    def test_buffers_may_be_capped(self):
        graph = Graph()
        block = graph.join(identity(), graph.source(numbered([5, 9000, 7])))
        block.set_max_output_buffer(4096)
        sink = graph.sink(block)
        graph.finish()
        self.assertEqual(numbers_in(sink), [0, 1, 2])

    def test_a_stock_tagged_block_can_read_our_long_packets(self):
        graph = Graph()
        encoder = graph.join(
            sise.encoder_bf(), graph.source([self.bits(15000), self.bits(3)])
        )
        stock = graph.join(blocks.tagged_stream_mux(4, "packet_len"), encoder)
        stock.set_min_output_buffer(65536)  # only its input is ours to size
        sink = graph.sink(stock)
        graph.finish(20)
        self.assertEqual([len(items) for items, _ in packets_of(sink)], [30000, 6])


# A length tag that is missing, impossible, too short and too long.
BAD_LENGTHS = [None, 0, -5, 2.5, 2**40, "ten", pmt.PMT_NIL, 4, 1000]


class Damage(Case):
    def test_a_bad_length_costs_that_packet_alone(self):
        for length in BAD_LENGTHS:
            for place in (0, 2, 4):
                graph = Graph()
                block = graph.join(
                    identity(),
                    graph.source(numbered([10, 30, 20, 7, 12]), {place: length}),
                )
                sink = graph.sink(block)
                graph.finish()
                # A tag that is too short still marks out a sound packet.
                expected = [i for i in range(5) if i != place or length == 4]
                self.assertEqual(numbers_in(sink), expected, (length, place))
                self.assertEqual(block.dropped(), 1, (length, place))

    def test_whole_lengths_of_other_types_are_fine(self):
        graph = Graph()
        source = graph.source(numbered([5, 6]), {0: pmt.from_uint64(5), 1: 6.0})
        sink = graph.sink(graph.join(identity(), source))
        graph.finish()
        self.assertEqual(numbers_in(sink), [0, 1])

    def paired(self, lengths, damaged_port, bad_lengths, bad_items=()):
        """Each prior is minus its samples, plus a little that the decisions show."""
        streams = [numbered(lengths), [0.5 - p for p in numbered(lengths)]]
        for i in bad_items:
            streams[damaged_port][i][-1] = np.nan
        graph = Graph()
        sources = [
            graph.source(stream, bad_lengths if port == damaged_port else None)
            for port, stream in enumerate(streams)
        ]
        block = graph.join(identity(), *sources)
        sink, bits = graph.sink(block), graph.sink((block, 1), "b")
        graph.finish()
        self.assertTrue(all(bits.data()))
        return numbers_in(sink), block.dropped()

    def test_inputs_stay_paired(self):
        for port in (0, 1):
            for lengths in ([20] * 6, [10, 30, 20, 7, 12, 40]):
                for length in BAD_LENGTHS[:-2] + [1000]:
                    self.assertEqual(
                        self.paired(lengths, port, {2: length}), ([0, 1, 3, 4, 5], 1)
                    )
                self.assertEqual(
                    self.paired(lengths, port, {1: None, 2: None}), ([0, 3, 4, 5], 2)
                )
                self.assertEqual(
                    self.paired(lengths, port, {3: 0, 4: None}), ([0, 1, 2, 5], 2)
                )
                self.assertEqual(self.paired(lengths, port, {2: 4})[0], [0, 1, 3, 4, 5])
                self.assertEqual(
                    self.paired(lengths, port, {}, [0, 5]), ([1, 2, 3, 4], 2)
                )

    def test_a_packet_dropped_upstream_does_not_shift_later_ones(self):
        sent = [self.bits(100) for _ in range(12)]
        heard = [self.noisy(sise.encode(bits), "h1", 0.05) for bits in sent]
        heard[1][5] = np.inf
        graph = Graph()
        samples = graph.source(heard, {4: None, 5: None, 8: -1})
        first = graph.join(
            sise.turbo_decoder_ff(), graph.join(sise.linear_equalizer_ff("h1"), samples)
        )
        second = graph.join(
            sise.turbo_decoder_ff(), graph.join(sise.bidfe_ff("h1"), samples, first)
        )
        counter = graph.join(sise.error_counter_bf(), graph.source(sent), (second, 1))
        graph.sink(second), graph.sink(counter)
        graph.finish()
        self.assertEqual(
            (counter.frames(), counter.bit_errors(), counter.dropped()), (8, 0, 4)
        )

    def test_tags_lost_upstream_do_not_shift_later_packets(self):
        for lengths, lost in (
            ([100] * 12 + [20] + [100] * 27, [12]),
            ([100] * 40, [0, 1]),
            ([100, 50, *range(60, 98)], [0]),
            (self.rng.permutation(40) + 50, [12, 13, 14, 30]),
        ):
            graph, sent = Graph(), numbered(lengths)
            first = graph.join(identity(), graph.source(sent, dict.fromkeys(lost)))
            second = graph.join(identity(), graph.source(sent), first)
            sink = graph.sink(second)
            graph.finish()
            passed = numbers_in(sink)
            expected = [i for i in range(40) if i not in lost]
            # A guess that was too high has already cost the next packet its partner.
            self.assertIn(passed, (expected, expected[1:] if lengths[1] == 50 else None))

    def test_a_restart_counts_the_packets_that_it_costs(self):
        graph = Graph()
        block = graph.join(identity(), graph.source(numbered([20000] * 10)))
        graph.sink(graph.join(blocks.head(4, 10), block))
        graph.finish()
        self.assertEqual(block.dropped(), 0)
        graph.finish()
        self.assertGreater(block.dropped(), 0)

    def test_a_long_run_of_drops_upstream_does_not_hang(self):
        graph = Graph()
        bits = graph.source([np.ones(301, np.uint8)] * 9000 + [np.ones(300, np.uint8)])
        symbols = graph.join(sise.encoder_bf(interleaver=list(range(600))), bits)
        decoder = graph.join(sise.turbo_decoder_ff(interleaver="none"), symbols)
        counter = graph.join(sise.error_counter_bf(), bits, (decoder, 1))
        graph.sink(decoder), graph.sink(counter)
        graph.finish()
        self.assertEqual(
            (counter.frames(), counter.bit_errors(), counter.dropped()), (1, 0, 9000)
        )

    def test_bad_content_is_dropped_by_every_block(self):
        bad_tags = [
            (0, 0, "taps", "many"),
            (1, 0, "noise_var", -1.0),
            (2, 0, "message_bits", 7),
        ]
        ones = np.ones(10, np.uint8)
        for block, packets, tags, kind, dropped in (
            (
                sise.turbo_equalizer_fb("h1"),
                numbered([10, 10, 10, 2, 9, 10]),
                bad_tags,
                "b",
                5,
            ),
            (sise.encoder_bf(), [2 * ones, ones], [], "f", 1),
            (sise.isi_channel_ff(), [np.float32([np.nan]), np.float32([1])], [], "f", 1),
            (
                sise.turbo_decoder_ff(),
                [np.float32([np.nan, 1]), np.float32([np.inf, 1])],
                [],
                "f",
                1,
            ),
        ):
            graph = Graph()
            graph.sink(graph.join(block, graph.source(packets, tags=tags)), kind)
            graph.finish()
            self.assertEqual((block.packets(), block.dropped()), (1, dropped))


if __name__ == "__main__":
    gr_unittest.main()
