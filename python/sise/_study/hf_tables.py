# SPDX-License-Identifier: GPL-3.0-or-later
"""The HF standards' tables of minimum performance, run on the Watterson channel."""

import math
import time
from typing import Callable, NamedTuple, Optional

import numpy as np

from .. import _native
from .._types import Array, Json
from .experiment import Frame
from .points import Point
from .sweep import Stop, run_point
from .workers import Workers

# As MIL-STD-188-110C's Appendix E has the simulator.
SAMPLES_PER_SYMBOL = 4
SAMPLE_RATE = 9600
NOISE_BANDWIDTH = 3000
MOST_OFFSET_HZ = 75
SWEEP_HZ_A_SECOND = 3.5

RECEIVERS = {"turbo": 20, "one pass": 1}
"""With their iterations."""
_MESSAGE_SECONDS = 60
_LEAD_SECONDS = (0.2, 1.2)
# Wrong bits in one error event of the code. It bounds the rate where none was seen.
_EVENT_BITS = 10
# A curve's points have this share of a row's bits, or end with so many faulty messages.
_CURVE_SHARE = 0.1
_CURVE_FAULTS = 3
_CURVE_TOP = 0.02
_CURVE_POINTS = 6


class Row(NamedTuple):
    """One condition, and the error rate that must be reached in it."""

    waveform: str
    mode: str
    paths: Optional[tuple[float, float]]
    """Two that fade: their delay in ms and spread in Hz. None for one that is fixed."""
    required_db: Optional[float]
    """None where the standard's figure is not public."""
    tested_db: float
    ber: float = 1e-5
    carrier: str = ""
    """Empty, "offset" or "sweep"."""
    length: int = 1
    """Times the usual bits, where the errors come in rare, deep fades."""

    @property
    def channel(self) -> str:
        """For a table."""
        paths = "{:g} ms, {:g} Hz".format(*self.paths) if self.paths else "fixed"
        return f"{paths}, {self.carrier}" if self.carrier else paths

    @property
    def bit_rate(self) -> int:
        """A mode's name starts with it."""
        return int(self.mode.rstrip("USVMLZ"))

    @property
    def message_bits(self) -> int:
        """Of one transmission."""
        return self.bit_rate * _MESSAGE_SECONDS // 8 * 8

    @property
    def bits(self) -> int:
        """That a run needs."""
        return self.length * (1_000_000 if self.bit_rate <= 300 else 3_000_000)


_POOR = (2, 1)
ROWS = (
    # Table XVI of MIL-STD-188-110C.
    Row("ms110a", "4800S", None, 17, 15, 1e-3),
    Row("ms110a", "4800S", (2, 0.5), 27, 25, 1e-3),
    Row("ms110a", "2400L", None, 10, 8.5),  # a perfect receiver needs 8 dB
    Row("ms110a", "2400L", _POOR, 18, 13),
    Row("ms110a", "2400L", (2, 5), 30, 20, 1e-3),
    Row("ms110a", "2400L", (5, 1), 30, 15),
    Row("ms110a", "1200L", _POOR, 11, 8, length=4),
    Row("ms110a", "600L", _POOR, 7, 4),
    Row("ms110a", "300L", (5, 5), 7, 4),
    Row("ms110a", "150L", (5, 5), 5, 2),
    Row("ms110a", "75L", (5, 5), 2, -1),
    Row("stanag4285", "2400L", _POOR, None, 16),
    Row("stanag4285", "1200L", _POOR, None, 9),
    # Its table C-XVII, and the two tests of the carrier.
    Row("stanag4539", "3200VL", None, 9, 9),
    Row("stanag4539", "4800VL", None, 13, 13),
    Row("stanag4539", "6400VL", None, 16, 16),
    Row("stanag4539", "8000VL", None, 19, 19),
    Row("stanag4539", "9600VL", None, 21, 21),
    Row("stanag4539", "12800US", None, 27, 27),
    Row("stanag4539", "3200VL", _POOR, 14, 13),
    Row("stanag4539", "4800VL", _POOR, 19, 17),
    Row("stanag4539", "6400VL", _POOR, 23, 21),
    Row("stanag4539", "8000VL", _POOR, 27, 24),
    Row("stanag4539", "9600VL", _POOR, 31, 28),
    Row("stanag4539", "9600VL", _POOR, 30, 30, carrier="offset"),
    Row("stanag4539", "9600VL", None, 24, 24, carrier="sweep"),
)


class Trial(NamedTuple):
    """A row, and the seed that decides each of its transmissions."""

    row: Row
    seed: int

    @property
    def message_bits(self) -> int:
        """Of one transmission."""
        return self.row.message_bits


def _carrier(kind: str, count: int, random: np.random.Generator) -> Array:
    """In Hz, at each sample. A sweep starts anywhere on its triangle."""
    if kind == "offset":
        return np.full(count, random.choice((-1, 1)) * MOST_OFFSET_HZ)
    period = 4 * MOST_OFFSET_HZ
    swept = random.uniform(0, period) + SWEEP_HZ_A_SECOND / SAMPLE_RATE * np.arange(count)
    return np.array(np.abs(swept % period - period / 2) - MOST_OFFSET_HZ)


def through_channel(
    row: Row, sent: Array, snr_db: float, random: np.random.Generator
) -> Array:
    """After a random time of noise alone. The SNR is of the mean power that is sent."""
    lead = np.zeros(round(random.uniform(*_LEAD_SECONDS) * SAMPLE_RATE), np.complex64)
    heard = np.concatenate([lead, sent, lead])
    if row.paths:
        conditions = "watterson:{},{}".format(*row.paths)
        seed = int(random.integers(2**62))
        heard = _native.watterson(conditions, SAMPLE_RATE, seed).apply(heard)
    if row.carrier:
        turns = np.cumsum(_carrier(row.carrier, len(heard), random)) / SAMPLE_RATE
        heard = heard * np.exp(2j * np.pi * turns)
    power = np.mean(np.abs(sent) ** 2, dtype=float)
    variance = power / 10 ** (snr_db / 10) * SAMPLE_RATE / NOISE_BANDWIDTH
    noise = random.standard_normal(2 * len(heard), np.float32).view(np.complex64)
    return np.asarray(heard + math.sqrt(variance / 2) * noise, np.complex64)


def bit_errors(message: bytes, heard: list[tuple[bytes, bool]]) -> int:
    """Half the bits of what is missing or extra count, and of all if the start is."""
    own = next((part for part, has_start in heard if has_start), b"")
    both = min(len(own), len(message))
    sent, got = (np.frombuffer(part[:both], np.uint8) for part in (message, own))
    others = sum(len(part) for part, _ in heard) - both
    wrong = int(np.unpackbits(sent ^ got).sum()) + 4 * max(len(message) - both, others)
    return min(wrong, 8 * len(message))


def run_transmissions(
    trial: Trial, receiver: str, snr_db: float, first: int, count: int
) -> list[Frame]:
    """The receiver is told the waveform, and must find all else."""
    row, frames = trial.row, []
    for number in range(first, first + count):
        random = np.random.default_rng([trial.seed, number, row.bit_rate])
        message = random.bytes(row.message_bits // 8)
        sent = _native.serial_modulator(
            row.waveform, row.mode, "sync", 1, SAMPLES_PER_SYMBOL
        ).send(message)
        samples = through_channel(row, sent, snr_db, random)
        start = time.thread_time()
        heard = _native.receive_serial(
            samples, SAMPLES_PER_SYMBOL, row.waveform, RECEIVERS[receiver]
        )
        seconds = time.thread_time() - start
        frames.append(Frame(bit_errors(message, heard), 0, receiver, seconds, []))
    return frames


class Runner(NamedTuple):
    """How rows are run."""

    workers: Workers
    seed: int
    bits: Optional[int]
    """For each row, instead of its own."""
    go_on: Callable[[], bool]

    def point(self, row: Row, receiver: str, snr_db: float, curve: bool = False) -> Json:
        """Empty if it was interrupted before any transmission."""
        bits = (self.bits or row.bits) * (_CURVE_SHARE if curve else 1)
        stop = Stop(math.ceil(bits / row.message_bits), _CURVE_FAULTS if curve else None)
        point, trial = Point(receiver, snr_db), Trial(row, self.seed)
        run_point(trial, point, stop, self.workers, self.go_on, run_transmissions)
        if not point.frames:
            return {}
        low, high = (
            point.ber_interval()
            if point.bit_errors
            else _native.confidence_interval(0, point.bits / _EVENT_BITS)
        )
        return {
            "receiver": receiver,
            "snr_db": snr_db,
            "transmissions": point.frames,
            "bits": point.bits,
            "bit_errors": point.bit_errors,
            "ber": point.ber,
            "ber_low": low,
            "ber_high": high,
            "times_real_time": point.frames * _MESSAGE_SECONDS / point.seconds,
        }

    def curve(self, row: Row, receiver: str, known: Json) -> list[Json]:
        """From a point's SNR down until most is wrong, and up until nothing is."""
        step = 2 if row.paths else 1
        if known["receiver"] != receiver:
            known = self.point(row, receiver, known["snr_db"], True)
        points = [known] if known else []
        for end, sign in ((0, -1), (-1, 1)):
            for _ in range(_CURVE_POINTS if points else 0):
                last = points[end]
                if last["ber"] > _CURVE_TOP if sign < 0 else last["ber"] < row.ber / 3:
                    break
                more = self.point(row, receiver, last["snr_db"] + sign * step, True)
                if more:
                    points.insert(0 if sign < 0 else len(points), more)
        return points
