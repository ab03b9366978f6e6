# SPDX-License-Identifier: GPL-3.0-or-later
"""What the HF transmitter sends, against the standards' tables and other modems."""

import hashlib
import json

import numpy as np
import soundfile
from gnuradio import gr_unittest, sise
from gnuradio.filter import firdes
from gnuradio.sise import _native
from hf_air import FOX, heard, messages, reports, sent
from support import DATA, Case, Graph, needs_data, packets_of

ROLLOFFS = {"ms110a": 0.25, "stanag4285": 0.2, "stanag4539": 0.35}
EIGHTHS = np.exp(1j * np.pi / 4 * np.arange(8))


def symbols_of(waveform, mode, message=FOX):
    """By a matched filter, with the first symbol at unit size."""
    samples = sent(f"{waveform} {mode}", message)
    pulse = firdes.root_raised_cosine(1, 4, 1, ROLLOFFS[waveform], 97)
    symbols = np.convolve(samples, pulse)[96::4]
    symbols /= abs(symbols[0])
    return symbols[: np.flatnonzero(abs(symbols) > 0.1)[-1] + 1]


def digits_of(symbols):
    return "".join(map(str, np.round(np.angle(symbols) / (np.pi / 4)).astype(int) % 8))


def qam_points(bits):
    """From the first quadrant's, as MIL-STD-188-110B's Appendix C lists them."""
    if bits == 4:
        turns = np.array([1, 2, 0, 1.5, 4, 3, 5, 4.5, 10, 9, 11, 10.5, 7, 8, 6, 7.5])
        return np.exp(1j * np.pi / 6 * turns) * np.tile([1, 1, 1, 0.366025], 4)
    if bits == 5:
        a, b, c, d, e = 0.173415, 0.520246, 0.866380, 0.499386, 0.984849
        first = np.array([c, e, d, a, b, b, a, a]) + 1j * np.array(
            [d, a, c, e, b, a, b, a]
        )
        return np.r_[first, -first.conj(), first.conj(), -first]
    a, b, c = 0.117686, 0.353057, 0.588429
    real = [1, 0.822878, 0.821137, 0.932897, 0.568218, c, c, c]
    real += [0.152996, a, a, a, 0.360142, b, b, b]
    imaginary = [0, 0.568218, 0.152996, 0.360142, 0.822878, c, a, b]
    imaginary += [0.821137, c, a, b, 0.932897, c, a, b]
    first = (np.array(real) + 1j * np.array(imaginary)).reshape(4, 4)
    half = np.c_[first, first.conj()].ravel()
    points = np.r_[half, -half.conj()]
    points[[4, 32]] = -1j, 1j
    return points


class Symbols(Case):
    def test_110a_has_the_symbols_of_another_modem(self):
        for mode, preamble, expected in (
            ("2400S", 1440, "065331452677756344377061133675475570733373314237"),
            ("1200S", 1440, "240114455076754574750762624672475570733315112237"),
            ("600L", 11520, "024336453670554314370762624672475570733373314637"),
            ("150S", 1440, "020332013630114754370762624672475570733333354677"),
            ("75S", 1440, "064732417274514750330366664276435534737773754273"),
        ):
            digits = digits_of(symbols_of("ms110a", mode))
            self.assertEqual(digits[preamble : preamble + 48], expected, mode)
            self.assertEqual(digits[:32], "74305150221157435026216200505266")

    def test_4539_names_its_mode_in_the_preamble_and_the_probes(self):
        for mode, turns, signs in (
            ("3200US", "004", "001001"),
            ("4800L", "262", "010101"),
            ("9600VL", "426", "101110"),
            ("12800US", "662", "110001"),
        ):
            digits = digits_of(symbols_of("stanag4539", mode, bytes(16000)))
            self.assertEqual(digits[216:255:13], turns)
            probes = digits[287 + 256 :: 287][:72].replace("4", "1")
            sets = [f"11111110{signs}{number:03b}0" for number in range(1, 5)]
            self.assertEqual(probes, "".join(sets))
            self.assertEqual(digits[287 + 20736 - 103 :][:103], digits[184:287])

    @needs_data
    def test_every_vector_matches(self):
        vectors = json.loads((DATA / "vectors" / "hf_symbols.json").read_text())
        for waveform in ("ms110a", "stanag4285"):
            for mode, vector in vectors[waveform].items():
                digits = digits_of(symbols_of(waveform, mode))
                self.assertEqual(len(digits), vector["symbols"], mode)
                self.assertEqual(
                    hashlib.sha256(digits.encode()).hexdigest(), vector["sha256"], mode
                )
        for mode, numbers in vectors["stanag4539"].items():
            bits = int(mode[:4]) // 1600
            points = qam_points(bits) if bits > 3 else EIGHTHS
            np.testing.assert_allclose(
                symbols_of("stanag4539", mode)[287 : 287 + 256],
                points[[int(number) for number in numbers.split()]],
                atol=0.02,
            )


class Modes(Case):
    def test_each_is_found_and_decoded(self):
        for waveform in _native.serial_standards():
            for mode in _native.serial_modes(waveform):
                samples = heard(sent(f"{waveform} {mode}", FOX), self.rng, 33)
                self.assertEqual(messages(samples), [(FOX, True)], f"{waveform} {mode}")

    @needs_data
    def test_another_modems_recordings_decode(self):
        paths = list((DATA / "hf").glob("*.flac"))
        self.assertTrue(paths)
        for path in paths:
            audio, rate = soundfile.read(path)
            found = reports(audio, rate=rate)
            self.assertEqual(b"".join(payload for _, payload in found), FOX)
            self.assertEqual("{waveform}_{mode}".format(**found[0][0]), path.stem)

    def test_what_is_unknown_is_refused_with_the_list(self):
        make = sise.hf_transmitter_bf
        self.refuses("one of ms110a, stanag4285", make, "auto", "600S", 8000)
        self.refuses("no mode '600Z'.*75S, 75L, 150S", make, "stanag4285", "600Z", 8000)
        self.refuses("one of sync, start-stop", make, "ms110a", "600S", 8000, 0, "5n2")
        self.refuses("sample rate at least", make, "ms110a", "600S", 6000)
        self.refuses("needs its waveform", sise.hf_receiver_fb, "auto", 8000, 0, "600S")


class Characters(Case):
    def bits_sent(self, framing, text):
        samples = heard(sent("ms110a 2400S", text, framing), self.rng, 30)
        ((raw, _),) = messages(samples)
        return "".join(
            map(str, np.unpackbits(np.frombuffer(raw, "u1"), bitorder="little"))
        )

    def read(self, framing, bits):
        raw = np.packbits([int(bit) for bit in bits if bit != " "], bitorder="little")
        samples = heard(sent("ms110a 2400S", raw.tobytes()), self.rng, 30)
        return b"".join(payload for _, payload in reports(samples, framing=framing))

    def test_start_stop_has_the_bits_of_a_serial_line(self):
        self.assertEqual(
            self.bits_sent("start-stop", b"AbAb"), "01000001010010001101" * 2
        )
        idle = "111 0100000101 1111 0010001101 1 0100000101 11"
        self.assertEqual(self.read("start-stop", idle), b"AbA")

    def test_ita2_shifts_and_takes_any_number_of_stop_bits(self):
        letters, figures, r, y = "0111111", "0110111", "0010101", "0101011"
        self.assertEqual(
            self.bits_sent("ita2", b"rY46R"),
            letters + r + y + figures + r + y + letters + r,
        )
        line = f"1 {r}1 {y}1 {figures}1 {r}111 {y} {letters} {y} 11111111"
        self.assertEqual(self.read("ita2", line), b"RY46Y")

    def test_a_line_that_is_joined_in_a_character_soon_reads_right(self):
        bits = self.bits_sent("start-stop", FOX[:52] * 2)
        self.assertTrue(self.read("start-stop", bits[4:] + "1111").endswith(FOX[:52]))


class Transmitter(Case):
    def run_block(self, packets, **more):
        graph = Graph()
        block = sise.hf_transmitter_bc("stanag4539", "3200US", 9600, amplitude=0.5)
        arrays = [np.frombuffer(packet, np.uint8) for packet in packets]
        sink = graph.sink(graph.join(block, graph.source(arrays, **more)), "c")
        graph.finish()
        return sink

    def test_each_packet_is_a_transmission_with_a_radios_tags(self):
        found = packets_of(
            self.run_block([b"one", FOX * 4], tags=[(1, 0, "tx_freq", 7e6)])
        )
        for (samples, tags), message in zip(found, [b"one", FOX * 4], strict=True):
            self.assertEqual(messages(samples), [(message, True)])
            self.assertEqual(tags["tx_sob"], (0, True))
            self.assertEqual(tags["tx_eob"], (len(samples) - 1, True))
            self.assertLessEqual(abs(samples).max(), 0.5)
        self.assertEqual(found[1][1]["tx_freq"], (0, 7e6))

    def test_bytes_without_a_sound_tag_are_sent_all_the_same(self):
        parts = [self.rng.bytes(700), b"tagged", b"too short", b"last"]
        sink = self.run_block(parts, lengths={0: None, 2: 99, 3: 4})
        self.assertEqual(messages(np.array(sink.data())), [(p, True) for p in parts])


if __name__ == "__main__":
    gr_unittest.main()
