# SPDX-License-Identifier: GPL-3.0-or-later
"""The HF tables as curves."""

from pathlib import Path
from typing import Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._types import Json
from .plots import draw_ber

_COLUMNS = 4
_REQUIRED = {"color": "#d55e00", "marker": "*", "markersize": 12, "linestyle": "none"}


def plot_tables(path: Path, rows: Sequence[Json]) -> None:
    """A panel for each row, with the point that the standard requires."""
    columns = min(_COLUMNS, len(rows))
    lines = -(-len(rows) // columns)
    figure = Figure((max(7, 3.2 * columns), 2.3 * lines + 1.2), layout="constrained")
    panels = figure.subplots(lines, columns, sharey=True, squeeze=False).ravel()
    keys = {"required": Line2D([], [], label="required", **_REQUIRED)}
    for axes, row in zip(panels, rows):
        extra = draw_ber(axes, row["curves"], "snr_db")
        keys.update({key.get_label(): key for key in [*axes.lines, *extra]})
        if row["required_snr_db"] is not None:
            axes.plot(row["required_snr_db"], row["required_ber"], **_REQUIRED)
        axes.set_title(f"{row['waveform']} {row['mode']}: {row['channel']}", fontsize=10)
        axes.set_ylim(3e-7, 1)
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.grid(color="0.88", linewidth=0.6)
    for axes in panels[len(rows) :]:
        axes.remove()
    figure.supxlabel("SNR in 3 kHz (dB)", fontsize=11)
    figure.supylabel("Bit error rate", fontsize=11)
    figure.suptitle(" ", fontsize=18)  # room for the legend
    named = [key for label, key in keys.items() if not label.startswith("_")]
    figure.legend(handles=named, loc="upper center", ncols=len(named), frameon=False)
    figure.savefig(path, dpi=80 if lines > 3 else 120)
