# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures. Curves differ in marker and dashes, so they read in greyscale too."""

from itertools import cycle
from pathlib import Path
from typing import Any, Iterator, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._types import Array, Json
from .analysis import response_db

EXIT_AXES = (
    "Equalizer input, decoder output (bits)",
    "Equalizer output, decoder input (bits)",
)
_COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = "os^DP*X<"
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))


def styles() -> Iterator[Json]:
    """One for each curve."""
    for colour, marker, dashes in zip(cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES)):
        yield {
            "color": colour,
            "marker": marker,
            "linestyle": dashes,
            "linewidth": 1.3,
            "markersize": 5.5,
            "markerfacecolor": "white",
        }


def new_figure(title: str, x: str, y: str, height: float = 4.6) -> tuple[Figure, Any]:
    """One pair of labelled axes."""
    figure = Figure((8.2, height), layout="constrained")
    axes = figure.add_subplot(xlabel=x, ylabel=y)
    axes.set_title(title.replace("$", r"\$"), fontsize=11)
    axes.grid(color="0.88", linewidth=0.6)
    return figure, axes


def finish(figure: Figure, axes: Any, path: Path, extra: Sequence[Any] = ()) -> None:
    """Put the legend beside the axes, where it hides nothing, and save."""
    handles = axes.get_legend_handles_labels()[0] + list(extra)
    if handles:
        axes.legend(
            handles=handles,
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
            fontsize=9,
            handlelength=3.5,
        )
    figure.savefig(path, dpi=130)


def _curves(rows: Sequence[Json]) -> dict[str, list[Json]]:
    curves: dict[str, list[Json]] = {}
    for row in rows:
        curves.setdefault(row["receiver"], []).append(row)
    return curves


def draw_ber(axes: Any, rows: Sequence[Json], axis: str) -> list[Line2D]:
    """With 95 % intervals. A point with no error is an arrow down from its bound.

    Returns what a legend needs besides the curves.
    """
    axes.set_yscale("log")
    bounded = False
    for (name, curve), style in zip(_curves(rows).items(), styles()):
        x, ber, low, high = (
            np.array([row[key] for row in curve])
            for key in (axis, "ber", "ber_low", "ber_high")
        )
        seen = ber > 0
        axes.plot(x[seen], ber[seen], label=name, **style)
        axes.vlines(x[seen], low[seen], high[seen], style["color"], lw=0.7, alpha=0.6)
        axes.plot(x[~seen], high[~seen], **{**style, "linestyle": "none"})
        for at, bound in zip(x[~seen], high[~seen]):
            arrow = {"arrowstyle": "<-", "color": style["color"], "shrinkB": 3}
            axes.annotate(
                "", (at, bound), (0, -20), textcoords="offset points", arrowprops=arrow
            )
        bounded = bounded or not seen.all()
    key = Line2D(
        [], [], color="0.3", marker=r"$\downarrow$", linestyle="none", markersize=10
    )
    key.set_label("no error: upper bound")
    return [key] if bounded else []


def plot_ber(
    path: Path, rows: Sequence[Json], title: str, axis: str = "snr_db", floor: float = 0
) -> None:
    """BER curves, as draw_ber has them."""
    figure, axes = new_figure(
        title, "SNR (dB)" if axis == "snr_db" else "$E_b/N_0$ (dB)", "Bit error rate"
    )
    keys = draw_ber(axes, rows, axis)
    lowest = min(row["ber"] or row["ber_high"] for row in rows)
    axes.set_ylim(
        max(floor, lowest / 4), min(1.0, 2 * max(row["ber_high"] for row in rows))
    )
    finish(figure, axes, path, keys)


def plot_iterations(path: Path, rows: Sequence[Json], title: str) -> None:
    """BER after each iteration. A curve ends where its errors do."""
    figure, axes = new_figure(title, "Iteration", "Bit error rate")
    axes.set_yscale("log")
    if not any(any(row["ber_by_iteration"]) for row in rows):
        axes.set_ylim(min(0.5 / row["bits"] for row in rows), 1)
    axes.xaxis.get_major_locator().set_params(integer=True)
    for row, style in zip(rows, styles()):
        ber = [value or np.nan for value in row["ber_by_iteration"]]
        label = f"{row['receiver']}, {row['snr_db']:g} dB"
        axes.plot(range(1, len(ber) + 1), ber, label=label, **style)
    finish(figure, axes, path)


def plot_exit(path: Path, chart: Json, title: str) -> None:
    """Trajectories as stairs between the equalizers' and the decoder's curves."""
    figure, axes = new_figure(title, *EXIT_AXES, 5.4)
    decoder = chart["decoder"]
    axes.plot(decoder["output"], decoder["input"], "0.55", linewidth=2.5, label="decoder")
    for entry, style in zip(chart["receivers"], styles()):
        x, y = [0.0], [0.0]
        for equalized, decoded in entry["trajectory"]:
            x += [x[-1], decoded]
            y += [equalized, equalized]
        name = entry["receiver"]
        axes.plot(x, y, markevery=slice(1, None, 2), label=f"{name}\ntrajectory", **style)
        faint = {**style, "linewidth": 0.9, "markersize": 3, "alpha": 0.8}
        faint["markerfacecolor"] = style["color"]
        axes.plot(entry["input"], entry["output"], label=f"{name}\nEXIT curve", **faint)
    axes.set(xlim=(-0.01, 1.01), ylim=(0, 1.01))
    finish(figure, axes, path)


def plot_responses(path: Path, channels: Mapping[str, Array], title: str) -> None:
    """Magnitude responses."""
    figure, axes = new_figure(title, "Frequency (cycles a symbol)", "Magnitude (dB)")
    lowest = -10.0
    for (name, taps), style in zip(channels.items(), styles()):
        frequency, level = response_db(taps)
        style["marker"] = style["marker"] if len(channels) > 1 else None
        axes.plot(
            frequency, level, label=name.replace("$", r"\$"), markevery=0.12, **style
        )
        lowest = min(lowest, level.min() - 3)
    axes.set_ylim(bottom=max(-60, lowest), top=axes.dataLim.y1 + 3)
    axes.margins(x=0)
    if len(channels) == 1:
        axes.set_title(f"{title} of {axes.lines[0].get_label()}", fontsize=11)
        axes.lines[0].set_label("_no legend")
    finish(figure, axes, path)


def plot_tradeoff(path: Path, channels: Mapping[str, Sequence[Json]]) -> None:
    """Needed SNR against speed, a panel for each channel. Best is bottom right."""
    figure = Figure((2.4 + 3.7 * len(channels), 4.6), layout="constrained")
    panels = figure.subplots(1, len(channels), squeeze=False)[0]
    names = list(
        dict.fromkeys(row["receiver"] for rows in channels.values() for row in rows)
    )
    looks = {
        name: {
            "marker": "os^DvP*X"[i // 2 % 8],
            "color": _COLOURS[i // 2 % len(_COLOURS)],
            "fillstyle": ("none", "full")[i % 2],
            "linestyle": "none",
            "markersize": 8,
        }
        for i, name in enumerate(names)
    }
    for axes, (title, rows) in zip(panels, channels.items()):
        axes.set(
            xscale="log",
            xlabel="Speed on one core (Msym/s)",
            ylabel="SNR for 10 % stalls (dB)",
        )
        axes.set_title(title.replace("$", r"\$"), fontsize=11)
        axes.grid(color="0.88", linewidth=0.6)
        axes.xaxis.set_major_formatter("{x:g}")
        for row in rows:
            axes.plot(row["msym_per_s"], row["snr_db"], **looks[row["receiver"]])
    keys = [Line2D([], [], label=name, **look) for name, look in looks.items()]
    finish(figure, panels[-1], path, keys)
