# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's test card, and the picture of what each receiver made of it."""

import math
from pathlib import Path
from typing import NamedTuple, Optional, Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .._types import Array

CARD_SHAPE = (150, 250)


class Panel(NamedTuple):
    """A caption, and the bytes received if the receiver ran."""

    caption: str
    received: Optional[Array]


def test_card() -> bytes:
    """A greyscale PGM file, whose bytes are its pixels."""
    rows, columns = CARD_SHAPE
    figure = Figure((columns / 50, rows / 50), dpi=50)
    axes = figure.add_axes([0, 0, 1, 1])
    y, x = np.linspace(-1, 1, rows)[:, None], np.linspace(-1.6, 1.6, columns)
    axes.imshow(
        np.cos(9 * np.hypot(x, y)) - x, cmap="gray", vmin=-7, vmax=3, aspect="auto"
    )
    axes.axis("off")
    figure.text(0.5, 0.5, "gr-sise", size=78, weight="bold", ha="center", va="center")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[:, :, 0]
    return f"P5 {columns} {rows} 255\n".encode() + bytes(pixels.tobytes())


def _image(sent: Array, received: Array, shape: tuple[int, int]) -> Array:
    """Bytes as grey pixels, and the wrong ones red."""
    colours = np.repeat(received[: len(sent), None], 3, axis=1)
    colours[sent != received[: len(sent)]] = (220, 30, 30)
    count = shape[0] * shape[1]
    image = np.full((count, 3), 255, np.uint8)
    image[: min(count, len(sent))] = colours[-count:]
    return image.reshape(*shape, 3)


def draw(
    path: Path,
    title: str,
    sent: Array,
    panels: Sequence[Panel],
    shape: Optional[tuple[int, int]],
) -> None:
    """`shape` is that of a picture at the file's end. Other files are shown as bytes."""
    rows = max(1, round(math.sqrt(len(sent) * 0.6)))
    shape = shape or (rows, max(1, -(-len(sent) // rows)))
    figure = Figure((10.5, 5.6), layout="constrained")
    figure.suptitle(title.replace("$", r"\$") + ". Wrong bytes are red.")
    for axes, panel in zip(figure.subplots(2, 3).flat, panels):
        axes.set(xticks=[], yticks=[])
        axes.set_title(panel.caption, fontsize=11)
        blank = np.full((*shape, 3), 235, np.uint8)
        shown = blank if panel.received is None else _image(sent, panel.received, shape)
        axes.imshow(shown, interpolation="nearest")
    figure.savefig(path, dpi=100)
