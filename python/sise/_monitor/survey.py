# SPDX-License-Identifier: GPL-3.0-or-later
"""What a stream holds, gathered in passing and in constant memory."""

from typing import Iterable

import numpy as np

from .._files.samples import regrouped
from .._types import Array

# At 4096 samples a symbol, a signal is still five bins wide.
BINS = 1 << 14
STRETCH = 1 << 19
# Segments transformed in each stretch after the first, which is a quarter of it.
_SEGMENTS_A_STRETCH = 8
_WINDOW = np.hanning(BINS + 1)[:-1] / np.sqrt(3 / 8 * BINS)


def _periodograms(samples: Array, starts: Iterable[int]) -> Iterable[Array]:
    """Each has the power of white noise in every bin, with 0 Hz first."""
    return (np.abs(np.fft.fft(samples[at : at + BINS] * _WINDOW)) ** 2 for at in starts)


class Survey:
    """Welch's spectrum, the level, and the loudest stretch of samples."""

    def __init__(self, real: bool) -> None:
        self.real = real
        self.samples = 0
        self.not_finite = 0
        self.peak = 0.0
        self.at_peak = 0
        """Numbers that reach it, of either sign. Many do only if they were clipped."""
        self.segments = 0
        self.counts_only = False
        """Once set, only `samples` is kept up."""
        self._stretch: Array = np.zeros(STRETCH, np.float32 if real else np.complex64)
        self.loudest = self._stretch[:0]
        self._held = 0
        self._most_energy = 0.0
        self._sum = np.zeros(BINS)

    def add(self, samples: Array) -> None:
        """Call finish() after the last."""
        if self.counts_only:
            self.samples += len(samples)
            return
        while len(samples):
            count = min(len(samples), STRETCH - self._held)
            self._stretch[self._held : self._held + count] = samples[:count]
            self._held, samples = self._held + count, samples[count:]
            if self._held == STRETCH:
                self.finish()

    def finish(self) -> None:
        """Take in what is still held."""
        stretch, self._held = self._stretch[: self._held], 0
        parts = stretch.view(np.float32)
        if not len(parts):
            return
        high, low = float(parts.max()), float(parts.min())
        if not np.isfinite(high - low):
            self.not_finite += int(np.count_nonzero(~np.isfinite(stretch)))
            parts[~np.isfinite(parts)] = 0
            high, low = float(parts.max()), float(parts.min())
        self._count_peaks(parts, max(high, -low))
        with np.errstate(over="ignore"):
            energy = float(np.einsum("i,i", parts, parts))
        if energy > self._most_energy:
            self._most_energy, self.loudest = energy, stretch.copy()
        hop = STRETCH // _SEGMENTS_A_STRETCH if self.samples else BINS // 2
        starts = range(0, len(stretch) - BINS + 1, hop)
        if not (starts or self.samples):  # centred under the window, at its own power
            shortfall = BINS - len(stretch)
            padded = np.pad(stretch, (shortfall // 2, shortfall - shortfall // 2))
            tapered = padded * np.pad(
                np.hanning(len(stretch)), (shortfall // 2, shortfall - shortfall // 2)
            )
            self._sum += np.abs(np.fft.fft(tapered)) ** 2 / (3 / 8 * len(stretch))
            self.segments = 1
        self._sum += sum(_periodograms(stretch, starts))
        self.segments += len(starts)
        self.samples += len(stretch)

    def _count_peaks(self, parts: Array, peak: float) -> None:
        # Integers reach one step further down than up, and a step is at most 1/128.
        near = 1 - 1 / 100 if 0.99 <= peak <= 1 else 1
        if peak * near > self.peak:
            self.at_peak = 0
        self.peak = max(self.peak, peak)
        if peak >= self.peak * near:
            self.at_peak += int(np.count_nonzero(np.abs(parts) >= self.peak * near))

    @property
    def share_at_peak(self) -> float:
        """Of the real numbers."""
        return self.at_peak / max(1, self.samples * (1 if self.real else 2))

    def spectrum(self) -> tuple[Array, Array]:
        """Rising frequencies in cycles a sample, and the mean power at each."""
        frequencies = np.fft.fftshift(np.fft.fftfreq(BINS, 1))
        power = np.fft.fftshift(self._sum) / max(1, self.segments)
        kept = frequencies >= (0 if self.real else -1)
        return frequencies[kept], power[kept]


def loudest_channels(
    columns: Iterable[Array], centre: float, width: float, count: int
) -> list[int]:
    """Those with the most power in a band, given in cycles a sample. None if empty."""
    inside = np.abs(np.fft.fftfreq(BINS, 1) - centre) <= width / 2
    power = np.zeros(())
    for chunk in regrouped(columns, BINS):
        spectra = np.fft.fft(np.nan_to_num(chunk) * _WINDOW[: len(chunk), None], BINS, 0)
        power = power + np.sum(np.abs(spectra[inside]) ** 2, axis=0)
    return (
        sorted(np.argsort(-power, kind="stable")[:count].tolist()) if power.ndim else []
    )
