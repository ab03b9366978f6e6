# SPDX-License-Identifier: GPL-3.0-or-later
"""Stored samples, whatever file they are in."""

import dataclasses
import select
import sys
from pathlib import Path
from typing import Iterator, Optional

import numpy as np

from .._types import Array


@dataclasses.dataclass
class Recording:
    """Where a file's samples are, and how they are stored."""

    path: Path
    part_type: str
    """NumPy's name for the type of I and of Q, or 'i3' for 24 bits."""
    offset: int = 0
    size: Optional[int] = None
    """In bytes. None for a stream."""
    sample_rate: Optional[float] = None
    frequency: Optional[float] = None
    samples_per_symbol: Optional[float] = None
    headers: dict[int, int] = dataclasses.field(default_factory=dict)
    """Bytes that are no samples, by the sample that they come before."""

    @property
    def sample_bytes(self) -> int:
        """Of I and Q together."""
        return 2 * int(self.part_type[-1])

    def _convert(self, data: bytes) -> Array:
        if self.part_type == "i3":
            wide = np.pad(np.frombuffer(data, np.uint8).reshape(-1, 3), ((0, 0), (1, 0)))
            parts = wide.view("<i4").ravel()
        else:
            parts = np.frombuffer(data, self.part_type)
        with np.errstate(over="ignore", invalid="ignore"):
            values = parts.astype(np.float32)
        if parts.dtype.kind != "f":
            half = 2.0 ** (8 * parts.itemsize - 1)
            values = (values - (half - 0.5 if parts.dtype.kind == "u" else 0)) / half
        return np.asarray(values, np.float32).view(np.complex64)

    def chunks(self, samples: int = 1 << 16) -> Iterator[Array]:
        """The samples, with full scale as 1. An idle pipe gives empty chunks."""
        with open(0 if str(self.path) == "-" else self.path, "rb", buffering=0) as file:
            if self.offset:
                file.seek(self.offset)
            left = sys.maxsize if self.size is None else self.size
            done, rest = 0, b""
            stops = sorted(self.headers, reverse=True)
            while left > 0:
                if stops and stops[-1] == done:
                    skipped = min(left, self.headers[stops.pop()])
                    file.seek(skipped, 1)
                    left -= skipped
                count = min(samples, stops[-1] - done) if stops else samples
                data = b""
                if select.select([file], [], [], 0.1)[0]:
                    data = file.read(min(left, count * self.sample_bytes - len(rest)))
                    if not data:
                        return
                left -= len(data)
                data = rest + data
                whole = len(data) - len(data) % self.sample_bytes
                done, rest = done + whole // self.sample_bytes, data[whole:]
                yield self._convert(data[:whole])
