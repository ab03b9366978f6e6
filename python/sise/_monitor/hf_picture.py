# SPDX-License-Identifier: GPL-3.0-or-later
"""One picture of what an HF receiver has heard."""

from pathlib import Path
from typing import Any

import numpy as np
import pmt
from matplotlib.figure import Figure

from .. import _native
from .._types import Array, Json
from .picture import Heard, draw_spectrum, say

_MOST_REPORTS = 1000
_MOST_SYMBOLS = 4000
_DELAYS = 80
_DELAYS_A_MS = 4.8
_FLOOR_DB = -30
_LEAST_ERROR_RATE = 1e-8
_BLUE, _ORANGE = "#0072b2", "#d55e00"
_MOST_LABELS = 8


class HfPicture:
    """Gathers reports, and draws them. Of a long run it keeps an even sample."""

    def __init__(self) -> None:
        self._rows: list[Json] = []
        self._starts: list[tuple[float, str]] = []
        self._symbols: Array = np.zeros(0, complex)
        self._seen, self._stride = 0, 1
        self._until = 0.0

    def add(self, facts: Json) -> None:
        """A report of any kind."""
        if facts["event"] == "begin":
            self._until, self._symbols = facts["seconds"], self._symbols[:0]
            self._starts = self._starts[-_MOST_REPORTS:]
            self._starts.append((self._until, f"{facts['waveform']} {facts['mode']}"))
        if facts["event"] != "data" or not len(facts["delay_profile"]):
            return
        symbols = pmt.c32vector_elements(facts["symbols"])
        self._symbols = np.r_[self._symbols, symbols][-_MOST_SYMBOLS:]
        if self._seen % self._stride == 0:
            self._rows.append({**facts, "symbols": None, "from": self._until})
            self._until = max(self._until, facts["seconds"])
        self._seen += 1
        if len(self._rows) == _MOST_REPORTS:
            for kept, dropped in zip(self._rows[1::2], self._rows[::2]):
                kept["from"] = dropped["from"]
            self._rows, self._stride = self._rows[1::2], 2 * self._stride

    def draw(
        self, path: Path, title: str, plan: _native.band_plan, sensors: list[Heard]
    ) -> None:
        """The spectrum, the echoes, the symbols, and the SNR and the error rate."""
        figure = Figure((11.5, 6.6), layout="constrained")
        figure.suptitle(title.replace("$", r"\$"), fontsize=11)
        axes = figure.subplot_mosaic(
            [["spectrum", "delays"], ["symbols", "snr"]], width_ratios=(2, 3)
        )
        draw_spectrum(axes["spectrum"], sensors, plan, True)
        titles = {
            "delays": "Delay profile",
            "symbols": "The last symbols, equalized and unscrambled",
            "snr": "SNR, and the estimated error rate",
        }
        for name, text in titles.items():
            axes[name].set_title(text, fontsize=10)
            if not self._rows:
                say(axes[name], "Nothing was decoded")
        if self._rows:
            self._draw_delays(figure, axes["delays"])
            self._draw_symbols(axes["symbols"])
            self._draw_snr(axes["snr"])
            end = max(survey.samples for _, survey, _ in sensors) / plan.sample_rate
            for name in ("delays", "snr"):
                axes[name].set(xlabel="Time (s)", xlim=(0, 1.02 * end))
        figure.savefig(path, dpi=110)

    def _column(self, key: str) -> Array:
        return np.array([row[key] for row in self._rows])

    def _draw_delays(self, figure: Figure, axes: Any) -> None:
        gapped = np.full((2 * len(self._rows) - 1, _DELAYS), np.nan)
        for row, report in zip(gapped[::2], self._rows):
            profile = report["delay_profile"]
            level = np.pad(profile, (_DELAYS - len(profile)) // 2) / profile.max()
            row[:] = 10 * np.log10(level + 1e-9)
        mesh = axes.pcolormesh(
            np.maximum.accumulate(
                np.c_[self._column("from"), self._column("seconds")].ravel()
            ),
            (np.arange(_DELAYS + 1) - (_DELAYS + 1) / 2) / _DELAYS_A_MS,
            gapped.T,
            vmin=_FLOOR_DB,
            vmax=0,
            cmap="magma",
            rasterized=True,
        )
        axes.set_ylabel("Delay (ms)")
        figure.colorbar(mesh, ax=axes, label="dB below the strongest path", pad=0.02)

    def _draw_symbols(self, axes: Any) -> None:
        symbols = self._symbols
        axes.plot(symbols.real, symbols.imag, ".", color=_BLUE, ms=1.6, alpha=0.5)
        axes.set(xlim=(-2, 2), ylim=(-2, 2), box_aspect=1)
        axes.grid(color="0.88", linewidth=0.6)

    def _draw_snr(self, axes: Any) -> None:
        times = (self._column("from") + self._column("seconds")) / 2
        snrs = self._column("snr_db")
        axes.plot(times, snrs, "o", color=_BLUE, ms=4)
        axes.set_ylabel("SNR in 3 kHz (dB)", color=_BLUE)
        axes.set_ylim(snrs.min() - 8, snrs.max() + 5)
        axes.grid(color="0.88", linewidth=0.6)
        rates = axes.twinx()
        rates.semilogy(
            times,
            np.maximum(self._column("error_rate"), _LEAST_ERROR_RATE),
            "x",
            color=_ORANGE,
        )
        rates.set_ylabel("Bit error rate, from 1e-8 up", color=_ORANGE)
        rates.set_ylim(_LEAST_ERROR_RATE / 3, 1)
        for start, name in self._starts:
            axes.axvline(start, color="0.4", linewidth=0.8)
            if len(self._starts) <= _MOST_LABELS:
                axes.annotate(
                    f" {name}",
                    (start, 0.98),
                    xycoords=("data", "axes fraction"),
                    va="top",
                    fontsize=9,
                )
