# SPDX-License-Identifier: GPL-3.0-or-later
"""One picture of a reception."""

from pathlib import Path
from typing import Any, NamedTuple, Optional

import numpy as np
from gnuradio import gr
from matplotlib.figure import Figure

from .. import _native
from .._link.profile import link_profile
from .._types import Array, Json
from .fates import DEAF_SNR_DB, DECODED
from .history import FLOOR_DB, delay_profile, delays
from .survey import Survey

_MOST_BURSTS = 1000
_MOST_SYMBOLS = 4000
_SPECTRUM_POINTS = 1024
_SPECTRUM_RANGE_DB = 100
_LEGEND_COLUMNS = 2
# Of the spectrum's height, left free for each row of its legend.
_LEGEND_ROW_SHARE = 0.09
_BLUE, _GREEN, _ORANGE = "#0072b2", "#009e73", "#d55e00"
_FATES = {
    "good": (_BLUE, "o"),
    "unchecked": (_GREEN, "D"),
    "failed": (_ORANGE, "x"),
    "cut": ("0.4", "|"),
}
# One for each sensor.
_SENSOR_COLOURS = (
    *("#56b4e9", "#e69f00", "#cc79a7", "#332288"),
    *("#999933", "#882255", "#44aa99", "#555555"),
)

Heard = tuple[str, Survey, float]
"""A sensor's name, its survey, and how many Hz higher the signal lies in it."""


class _Burst(NamedTuple):
    sample: int
    fate: str
    snr_db: float
    delay_profile: Array
    sensor_snr_db: Optional[Array]


class Constellations(gr.sync_block):
    """Keeps the start of the latest burst of each fate, equalized and as it came."""

    def __init__(self) -> None:
        gr.sync_block.__init__(self, "constellations", [np.complex64] * 2, None)
        self.by_fate: dict[str, Array] = {}
        self._fate = ""

    def work(self, inputs: list[Array], _: list[Array]) -> int:
        """Called by the scheduler."""
        tags = self.get_tags_in_window(0, 0, len(inputs[0]))
        starts = {
            t.offset - self.nitems_read(0): str(t.value)
            for t in tags
            if str(t.key) == "fate"
        }
        if 0 in starts:
            self._fate = starts.pop(0)
            self.by_fate[self._fate] = np.zeros((2, 0), np.complex64)
        count = int(min(starts, default=len(inputs[0])))
        if self.by_fate[self._fate].shape[1] < _MOST_SYMBOLS:
            more = [
                self.by_fate[self._fate],
                np.stack([values[:count] for values in inputs]),
            ]
            self.by_fate[self._fate] = np.concatenate(more, 1)[:, :_MOST_SYMBOLS]
        return count


def say(axes: Any, text: str) -> None:
    """In place of a panel's contents."""
    axes.text(
        0.5, 0.5, text, ha="center", va="center", color="0.4", transform=axes.transAxes
    )
    axes.set(xticks=[], yticks=[])


class Picture:
    """Gathers bursts, and draws them. Of a long run it keeps an even sample."""

    def __init__(self, profile: link_profile) -> None:
        self._delays = delays(profile)
        self._bursts: list[_Burst] = []
        self._stride = 1
        self._counts = dict.fromkeys(_FATES, 0)

    def add(self, facts: Json) -> None:
        """`facts` has the burst's number, and its place in the source's own samples."""
        self._counts[facts["fate"]] += 1
        if facts["burst"] % self._stride == 0:
            row = delay_profile(facts, self._delays)
            snr_db, each = facts.get("snr_db", np.nan), facts.get("sensor_snr_db")
            self._bursts.append(_Burst(facts["sample"], facts["fate"], snr_db, row, each))
        if len(self._bursts) == _MOST_BURSTS:
            self._bursts, self._stride = self._bursts[::2], 2 * self._stride

    def draw(
        self,
        path: Path,
        title: str,
        plan: _native.band_plan,
        in_hertz: bool,
        sensors: list[Heard],
        symbols: dict[str, Array],
    ) -> None:
        """Without `in_hertz`, the plan's symbol rate is 1."""
        figure = Figure((11.5, 6.6), layout="constrained")
        figure.suptitle(title.replace("$", r"\$"), fontsize=11)
        axes = figure.subplot_mosaic(
            [
                ["spectrum", "spectrum", "delays", "delays"],
                ["before", "after", "snr", "snr"],
            ]
        )
        draw_spectrum(axes["spectrum"], sensors, plan, in_hertz)
        fate = next((fate for fate in DECODED if fate in symbols), None)
        for name, row in (("before", 1), ("after", 0)):
            _draw_constellation(
                axes[name], name, fate, symbols[fate][row] if fate else None
            )
        times = np.array([burst.sample for burst in self._bursts]) / plan.sample_rate
        self._draw_delays(
            figure, axes["delays"], times, 1e3 / plan.symbol_rate if in_hertz else 1
        )
        self._draw_snrs(axes["snr"], times, len(sensors))
        samples = max(survey.samples for _, survey, _ in sensors)
        axes["delays"].set_ylabel("Delay (ms)" if in_hertz else "Delay (symbols)")
        for name in ("delays", "snr"):
            axes[name].set_xlabel("Time (s)" if in_hertz else "Time (symbols)")
            if self._bursts:
                end = max(samples / plan.sample_rate, times.max())
                axes[name].set_xlim(-0.02 * end, 1.02 * end)
        figure.savefig(path, dpi=110)

    def _draw_delays(self, figure: Figure, axes: Any, times: Array, unit: float) -> None:
        axes.set_title("Delay profile", fontsize=10)
        if all(burst.fate == "cut" for burst in self._bursts):
            say(axes, "No whole burst")
            return
        rows = np.array([burst.delay_profile for burst in self._bursts])
        # A burst's column ends at the next one, unless there was a pause between them.
        usual = np.median(np.diff(times)) if len(times) > 1 else max(times[0], 1e-9)
        ends = np.minimum(np.r_[times[1:], np.inf], times + 1.5 * usual)
        ends[-1] = times[-1] + usual
        gapped = np.full((2 * len(rows) - 1, rows.shape[1]), np.nan)
        gapped[::2] = rows
        edges = np.r_[self._delays - 0.25, self._delays[-1] + 0.25] * unit
        mesh = axes.pcolormesh(
            np.c_[times, ends].ravel(),
            edges,
            gapped.T,
            vmin=FLOOR_DB,
            vmax=0,
            cmap="magma",
            rasterized=True,
        )
        last = self._delays[np.flatnonzero(rows.max(0) > FLOOR_DB).max(initial=0)]
        axes.set_ylim(edges[0], min(edges[-1], (max(last, 0) * 1.1 + 8) * unit))
        figure.colorbar(mesh, ax=axes, label="dB below the strongest path", pad=0.02)

    def _draw_sensor_snrs(self, axes: Any, times: Array, sensors: int) -> Array:
        """Returns them. A line has a gap where its sensor heard nothing."""
        snrs = np.full((len(times), sensors), np.nan)
        for row, burst in zip(snrs, self._bursts):
            if burst.sensor_snr_db is not None:
                heard = burst.sensor_snr_db > DEAF_SNR_DB
                row[heard] = burst.sensor_snr_db[heard]
        for column, colour in zip(snrs.T, _SENSOR_COLOURS):
            axes.plot(times, column, ".-", color=colour, ms=3, linewidth=0.8)
        return snrs

    def _draw_snrs(self, axes: Any, times: Array, sensors: int) -> None:
        lines = ", with a line for each sensor" * (sensors > 1)
        sampled = f" (one in {self._stride} is drawn)" * (self._stride > 1)
        axes.set_title(f"Each burst's SNR and fate{lines}{sampled}", fontsize=10)
        axes.set_ylabel("Es/N0 (dB)")
        if not self._bursts:
            say(axes, "No burst was found")
            return
        snrs = np.array([burst.snr_db for burst in self._bursts])
        drawn = np.append(snrs, self._draw_sensor_snrs(axes, times, sensors))
        known = drawn[np.isfinite(drawn)]
        low, high = known.min(initial=np.inf), known.max(initial=-np.inf)
        low, high = (low - 3, high + 3) if len(known) else (0, 1)
        # A profile's frames are either all checked or all not.
        absent = "good" if self._counts["unchecked"] else "unchecked"
        for fate, (colour, marker) in _FATES.items():
            if fate == absent:
                continue
            mine = np.array([burst.fate == fate for burst in self._bursts])
            heights = np.nan_to_num(snrs[mine], nan=low + 0.05 * (high - low))
            axes.plot(
                times[mine],
                heights,
                marker,
                color=colour,
                label=f"{self._counts[fate]} {fate}",
                ms=5,
            )
        axes.set_ylim(low, high + 0.15 * (high - low))
        axes.grid(color="0.88", linewidth=0.6)
        axes.legend(ncols=3, loc="upper center", frameon=False, fontsize=9)


def draw_spectrum(
    axes: Any, sensors: list[Heard], plan: _native.band_plan, in_hertz: bool
) -> None:
    """Without `in_hertz`, the plan's symbol rate is 1."""
    axes.set_title("Spectrum, with the band listened to", fontsize=10)
    if not any(survey.peak for _, survey, _ in sensors):
        say(axes, "Silence")
        return
    scale, unit = (1e-3, "kHz") if in_hertz else (1, "cycles a symbol")
    several = len(sensors) > 1
    colours = _SENSOR_COLOURS if several else (_BLUE,)
    for (name, survey, shift), colour in zip(sensors, colours):
        label = " " + name.replace("$", r"\$")  # a leading _ would hide it
        if survey.peak == 0:
            axes.plot([], [], color=colour, label=f"{label} (silent)")
            continue
        frequencies, power = (
            values.reshape(_SPECTRUM_POINTS, -1).mean(1) for values in survey.spectrum()
        )
        density = power / plan.sample_rate * (2 if survey.real else 1)
        floor = density.max() * 10 ** (-_SPECTRUM_RANGE_DB / 10) + 1e-300
        axes.plot(
            (frequencies * plan.sample_rate - shift) * scale,
            10 * np.log10(density + floor),
            color=colour,
            linewidth=0.9,
            label=label,
        )
    if several:
        low, high = axes.get_ylim()
        rows = -(-len(sensors) // _LEGEND_COLUMNS)
        axes.set_ylim(low, high + _LEGEND_ROW_SHARE * rows * (high - low))
        axes.legend(ncols=_LEGEND_COLUMNS, loc="upper center", frameon=False, fontsize=8)
    edges = scale * (plan.offset + np.array([-0.5, 0.5]) * plan.occupied)
    axes.axvspan(
        *edges, facecolor=_ORANGE + "22", edgecolor=_ORANGE + "88", linewidth=0.6
    )
    per = "Hz" if in_hertz else "symbol rate"
    axes.set(xlabel=f"Frequency ({unit})", ylabel=f"dB of full scale / {per}", xmargin=0)
    axes.grid(color="0.88", linewidth=0.6)


def _draw_constellation(
    axes: Any, when: str, fate: Optional[str], symbols: Optional[Array]
) -> None:
    axes.set_title(f"{when.capitalize()} equalization", fontsize=10)
    axes.set_box_aspect(1)
    if symbols is None:
        say(axes, "No symbols")
        return
    size = 2.2 * float(np.sqrt(np.mean(np.abs(symbols) ** 2))) or 1
    axes.plot(
        symbols.real,
        symbols.imag,
        ".",
        color=_FATES[str(fate)][0],
        ms=1.6,
        alpha=0.5,
        rasterized=True,
    )
    axes.set(xlim=(-size, size), ylim=(-size, size), xlabel=f"The last {fate} burst")
    axes.grid(color="0.88", linewidth=0.6)
