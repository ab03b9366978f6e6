# SPDX-License-Identifier: GPL-3.0-or-later
"""The counts behind one point of an error-rate curve, and what follows from them."""

import dataclasses
from itertools import zip_longest
from typing import Optional, Sequence

from .. import _native
from .experiment import Frame

LISTED_FAILURES = 20


@dataclasses.dataclass
class Point:
    """Frames 0 to frames - 1 of one receiver at one SNR."""

    receiver: str
    snr_db: float
    frames: int = 0
    bits: int = 0
    bit_errors: int = 0
    frame_errors: int = 0
    stalled_frames: int = 0
    squared_errors: int = 0
    iterations: int = 0
    seconds: float = 0.0
    errors_by_iteration: list[int] = dataclasses.field(default_factory=list)
    failed_frames: list[int] = dataclasses.field(default_factory=list)
    finished_by: dict[str, int] = dataclasses.field(default_factory=dict)

    def add(self, frame: Frame, bits: int) -> None:
        """Count the next frame."""
        # A frame that has stopped keeps its errors through the later iterations.
        earlier = self.errors_by_iteration
        earlier += [self.bit_errors] * (len(frame.errors_by_iteration) - len(earlier))
        pairs = zip_longest(
            earlier, frame.errors_by_iteration, fillvalue=frame.bit_errors
        )
        self.errors_by_iteration = [total + errors for total, errors in pairs]
        if frame.bit_errors and len(self.failed_frames) < LISTED_FAILURES:
            self.failed_frames.append(self.frames)
        self.frames += 1
        self.bits += bits
        self.bit_errors += frame.bit_errors
        self.frame_errors += frame.bit_errors > 0
        self.stalled_frames += frame.bit_errors > _native.stall_threshold
        self.squared_errors += frame.bit_errors**2
        self.iterations += frame.iterations
        self.seconds += frame.seconds
        self.finished_by[frame.receiver] = self.finished_by.get(frame.receiver, 0) + 1

    @property
    def ber(self) -> float:
        """The bit error rate."""
        return self.bit_errors / max(1, self.bits)

    @property
    def fer(self) -> float:
        """The frame error rate."""
        return self.frame_errors / max(1, self.frames)

    @property
    def mean_iterations(self) -> float:
        """For a frame."""
        return self.iterations / max(1, self.frames)

    def fer_interval(self) -> tuple[float, float]:
        """At 95 %."""
        return _native.confidence_interval(self.frame_errors, self.frames)

    def ber_interval(self, others: Sequence["Point"] = ()) -> tuple[float, float]:
        """At 95 %, with frames as the independent trials.

        The counts are shrunk until a binomial has the variance seen between frames
        (Korn and Graubard). With no error at all, a failed frame is taken to be as bad
        as at the nearest of `others` that had one, or else half wrong.
        """
        if self.bit_errors == 0:
            nearest = self._nearest_failing(others)
            return 0.0, self.fer_interval()[1] * (
                nearest.ber / nearest.fer if nearest else 0.5
            )
        mean = self.bit_errors / self.frames
        if self.frames > 1:
            variance = (self.squared_errors - self.bit_errors * mean) / (self.frames - 1)
            burst = max(1.0, variance / (mean * max(1 - self.ber, 1e-9)))
        else:
            burst = mean
        return _native.confidence_interval(self.bit_errors / burst, self.bits / burst)

    def _nearest_failing(self, others: Sequence["Point"]) -> Optional["Point"]:
        failing = [p for p in others if p.receiver == self.receiver and p.bit_errors]
        failing.sort(key=lambda p: abs(p.snr_db - self.snr_db))
        return failing[0] if failing else None
