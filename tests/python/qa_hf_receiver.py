# SPDX-License-Identifier: GPL-3.0-or-later
"""The HF receiver in the air."""

import numpy as np
from gnuradio import gr_unittest
from hf_air import FOX, RATE, heard, message_for, messages, reports, sent, wrong_bits
from scipy import signal
from support import Case

# Each with an SNR at which the poor channel does it no harm.
ONE_OF_EACH = (("ms110a 2400L", 18), ("stanag4285 600S", 18), ("stanag4539 6400M", 27))


class Air(Case):
    def signal(self, name, seconds):
        message = message_for(name, seconds, self.rng)
        return message, sent(name, message)

    def test_it_is_well_within_the_standards_tables(self):
        for name, channel, snr_db in (
            ("ms110a 2400L", "watterson:2,5", 20),
            ("ms110a 2400L", "watterson:5,1", 15),
            ("ms110a 300L", "watterson:5,5", 4),
            ("ms110a 75L", "watterson:5,5", -1),
            ("stanag4285 2400L", "poor", 16),
            ("stanag4539 9600VL", "poor", 28),
        ):
            message, samples = self.signal(name, 8)
            found = messages(heard(samples, self.rng, snr_db, channel))
            self.assertTrue(found == [(message, True)], name)

    def test_iterations_gain_and_more_snr_never_hurts(self):
        message, samples = self.signal("stanag4539 6400VL", 16)
        errors = {}
        for snr_db, iterations in ((18, 1), (18, 20), (30, 20), (45, 20), (120, 20)):
            air = heard(samples, np.random.default_rng(2), snr_db, "poor")
            errors[snr_db, iterations] = wrong_bits(
                message, messages(air, iterations=iterations)[0][0]
            )
        self.assertGreater(errors.pop((18, 1)), 4 * errors.pop((18, 20)) + 20)
        self.assertEqual(set(errors.values()), {0}, errors)

    def test_offset_drift_clock_sideband_and_a_radios_filter(self):
        radio = signal.cheby1(5, 1, [300, 2900], "band", fs=RATE, output="sos")
        for (name, snr_db), sign in zip(ONE_OF_EACH, (1, -1, 1)):
            message, samples = self.signal(name, 12)
            air = heard(
                samples, self.rng, snr_db, "poor", 75 * sign, -3.5 * sign, 3500 * sign
            )
            audio = (air * np.exp(2j * np.pi * 1800 / RATE * np.arange(len(air)))).real
            filtered = signal.hilbert(signal.sosfilt(radio, audio))
            found = reports(filtered.conj(), offset=-1800)
            self.assertTrue(b"".join(part for _, part in found) == message, name)
            end = found[-1][0]
            self.assertTrue(end["inverted"])
            self.assertAlmostEqual(end["clock_offset"], 3500e-6 * sign, delta=30e-6)
            middle = sign * (75 - 3.5 * len(air) / RATE / 2)
            self.assertAlmostEqual(end["carrier_offset_hz"], -middle, delta=4)

    def test_it_measures_the_channel(self):
        for name, snr_db, delay_ms, spread_hz in (
            ("ms110a 1200S", 12, 2, 1),
            ("stanag4285 600S", 20, 5, 5),
            ("stanag4539 4800S", 25, 1, 0.5),
        ):
            channel = f"watterson:{delay_ms},{spread_hz}"
            air = heard(self.signal(name, 30)[1], self.rng, snr_db, channel)
            end = reports(air)[-1][0]
            self.assertAlmostEqual(end["snr_db"], snr_db, delta=1.5)
            self.assertAlmostEqual(end["delay_spread_ms"], delay_ms, delta=0.3)
            self.assertAlmostEqual(end["doppler_spread_hz"] / spread_hz, 1, delta=0.3)

    def test_its_error_rate_is_about_right(self):
        message, samples = self.signal("ms110a 4800S", 10)
        found = reports(heard(samples, self.rng, 13))
        rate = wrong_bits(message, b"".join(part for _, part in found)) / 8 / len(message)
        self.assertAlmostEqual(found[-1][0]["error_rate"] / rate, 1, delta=0.4)

    def test_two_antennas_combine(self):
        message, samples = self.signal("ms110a 1200S", 8)
        sensors = [
            heard(samples, np.random.default_rng(seed), 4, "poor") for seed in (1, 2)
        ]
        leads = [np.random.default_rng(seed).integers(RATE) for seed in (1, 2)]
        sensors = [air[lead:] for air, lead in zip(sensors, leads)]
        one, both, dead = (
            wrong_bits(message, b"".join(part for _, part in reports(*used)))
            for used in (sensors[:1], sensors, [0 * sensors[0], sensors[0]])
        )
        self.assertGreater(one, 10 * both + 20)
        self.assertLess(dead, 2 * one)

    def test_a_tone_and_clicks_are_taken_out(self):
        message, samples = self.signal("ms110a 1200L", 8)
        air = heard(samples, self.rng, 14, "poor")
        air += 3 * np.exp(0.3j * np.arange(len(air)))
        air[self.rng.integers(len(air), size=50)] += 100
        self.assertTrue(messages(air) == [(message, True)])


class Transmissions(Case):
    signal = Air.signal

    def test_it_joins_one_under_way(self):
        for name, snr_db in (*ONE_OF_EACH, ("stanag4285 2400U", 45), ("ms110a 75L", 5)):
            message, samples = self.signal(name, 24)
            ((part, has_start),) = messages(
                heard(samples[8 * RATE :], self.rng, snr_db, "poor")
            )
            self.assertFalse(has_start)
            self.assertGreater(len(part), 0.55 * len(message), name)
            self.assertLess(
                wrong_bits(part, message[-len(part) :]), len(part) / 100, name
            )

    def test_it_rides_through_a_fade_and_keeps_count(self):
        for name, snr_db in ONE_OF_EACH:
            message, samples = self.signal(name, 20)
            samples[8 * RATE : 12 * RATE] = 0
            ((got, _),) = messages(heard(samples, self.rng, snr_db, "poor", 20, 1, 100))
            part = len(message) // 9
            self.assertEqual(len(got), len(message), name)
            self.assertTrue(got[:part] + got[-part:] == message[:part] + message[-part:])

    def test_it_takes_the_next_whether_or_not_the_last_has_ended(self):
        names = ["ms110a 600S", "ms110a 600S", "stanag4285 1200S", "stanag4285 300S"]
        names += ["stanag4539 8000VS", "ms110a 2400Z"]
        parts = [self.signal(name, 3) for name in names]
        whole = messages(heard(np.concatenate([part for _, part in parts]), self.rng, 30))
        self.assertTrue(whole == [(message, True) for message, _ in parts])
        # Frames that happen to go on in step would pass for the same signal.
        cut = [samples[: int(2.8 * RATE) + 1177] for _, samples in parts]
        found = messages(heard(np.concatenate(cut), self.rng, 30))
        for name, (message, _), (got, has_start) in zip(names, parts, found, strict=True):
            self.assertTrue(has_start and len(got) > len(message) / 2, name)
            self.assertTrue(message.startswith(got[:-8]), name)

    def test_a_message_may_be_constant_or_hold_the_marker(self):
        marker = bytes([0xD2, 0xA6, 0xA5, 0x4D])
        for name in (
            "ms110a 2400S",
            "ms110a 600Z",
            "stanag4285 2400S",
            "stanag4539 9600US",
        ):
            for message in (bytes(900), b"\xff" * 900, b"U" * 900, FOX + marker + FOX):
                found = messages(heard(sent(name, message), self.rng, 30))
                self.assertTrue(found == [(message, True)], (name, message[:1]))

    def test_a_marker_in_a_message_is_no_end_wherever_it_lies(self):
        marker = bytes([0xD2, 0xA6, 0xA5, 0x4D])
        for place in range(167, 174):  # about the end of the first block's bits
            message = self.rng.bytes(place) + marker + FOX
            found = messages(heard(sent("ms110a 2400S", message), self.rng, 30))
            self.assertTrue(found == [(message, True)], place)

    def test_an_idle_line_is_no_mode_and_is_not_kept(self):
        message = bytes(4500) + self.rng.bytes(100)
        found = messages(heard(sent("stanag4285 2400S", message), self.rng, 25))
        self.assertTrue(found == [(message, True)])
        message = bytes(600) + self.rng.bytes(6) + bytes(2500) + FOX
        air = heard(sent("stanag4285 1200S", message)[3 * RATE :], self.rng, 25)
        ((got, _),) = messages(air)
        self.assertTrue(got.endswith(FOX) and len(got) < 300, len(got))

    def test_a_station_may_key_up_and_idle_on_ones_with_no_marker(self):
        name = "stanag4285 600L"
        samples = sent(name, b"\xff" * 900 + 3 * FOX)[RATE // 2 :]
        found = reports(heard(samples, self.rng, 20))
        self.assertEqual(found[0][0]["mode"], "600L")
        self.assertTrue(b"".join(part for _, part in found).endswith(3 * FOX))

    def test_a_short_uncoded_one_is_found_from_the_first_sample_on(self):
        for name in ("stanag4285 3600U", "stanag4285 1200U"):
            self.assertEqual(messages(sent(name, FOX)), [(FOX, True)], name)

    def test_samples_lost_in_step_with_the_scrambler_end_it(self):
        message, samples = self.signal("ms110a 1200S", 9)
        slipped = np.delete(samples, np.s_[4 * RATE : 4 * RATE + 4 * 160])
        (first, _), (second, has_start) = messages(heard(slipped, self.rng, 25))
        self.assertFalse(has_start)
        self.assertTrue(first[:300] + second[-450:] == message[:300] + message[-450:])

    def test_nothing_else_gives_bytes(self):
        count = 15 * RATE
        time = np.arange(count) / RATE
        # Glottal pulses of a gliding pitch, through formants, in syllables.
        pulses = np.diff(np.floor(120 * time + 3 * np.sin(5 * time)), prepend=0)
        formants = signal.butter(2, [500, 2500], "band", fs=RATE, output="sos")
        speech = signal.sosfilt(formants, pulses) * np.maximum(0, np.sin(20 * time))
        keyed = np.cos(2 * np.pi * np.cumsum(1700 + 170 * (time * 50 % 3 < 1)) / RATE)
        broken = np.where(self.rng.random(count) < 0.01, np.nan, 1e30 * speech)
        noise = self.rng.normal(size=count)
        for audio in (noise, speech, np.cos(11310 * time), keyed, 0 * time, broken):
            self.assertEqual(reports(audio), [])
        for name, _ in ONE_OF_EACH:
            air = heard(self.signal(name, 5)[1], self.rng, 30)
            for other, _ in ONE_OF_EACH:
                self.assertEqual(bool(messages(air, other.split()[0])), other == name)


if __name__ == "__main__":
    gr_unittest.main()
