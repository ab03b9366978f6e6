# SPDX-License-Identifier: GPL-3.0-or-later
"""How many samples a stream's bursts take."""

import bisect
from typing import Iterable, Iterator, NamedTuple

from .._types import Array
from .profile import link_profile

# Of a sample. The resampler rounds each burst's end.
_ROUNDING = 1


class _Run(NamedTuple):
    first_burst: int
    first_sample: float
    payload_bytes: int
    burst_samples: float


class Airtime:
    """Notes each payload's length as it is sent. With a header, its burst's follows."""

    def __init__(
        self, profile: link_profile, samples_per_symbol: float, length: int = 0
    ) -> None:
        """`length` is that of every burst, in the profile's samples, if not its own."""
        self._settings = profile._settings
        self._scale = samples_per_symbol / profile.samples_per_symbol
        samples = (length or profile.burst_samples) * self._scale
        self._runs = [_Run(0, 0, profile.frame_bytes, samples)]

    def noted(self, payloads: Iterable[Array]) -> Iterator[Array]:
        """The same payloads."""
        for number, payload in enumerate(payloads):
            size = len(payload)
            if self._settings.header_repeats and size != self._runs[-1].payload_bytes:
                length = self._settings.sizes(size)[2] * self._scale
                self._runs.append(_Run(number, self.samples(number), size, length))
            yield payload

    def samples(self, bursts: int) -> float:
        """Of the first so many bursts."""
        run = self._runs[bisect.bisect(self._runs, bursts, key=lambda r: r[0]) - 1]
        return run.first_sample + (bursts - run.first_burst) * run.burst_samples

    def bursts(self, samples: float) -> int:
        """That lie whole within the first so many samples."""
        samples = max(0, samples + _ROUNDING)
        run = self._runs[bisect.bisect(self._runs, samples, key=lambda r: r[1]) - 1]
        return run.first_burst + int((samples - run.first_sample) // run.burst_samples)

    def longest(self, bursts: int) -> tuple[float, bool]:
        """Of the first so many, and whether all are that long."""
        ends = [run.first_burst for run in self._runs[1:]] + [max(1, bursts)]
        lengths = {
            run.burst_samples
            for run, end in zip(self._runs, ends)
            if run.first_burst < min(end, max(1, bursts))
        }
        return max(lengths), len(lengths) == 1
