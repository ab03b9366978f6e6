# SPDX-License-Identifier: GPL-3.0-or-later
"""EXIT measurements, shared out over threads."""

from concurrent.futures import Executor
from typing import Sequence

import numpy as np

from .. import _native
from .._types import Json
from .experiment import Experiment

FORMAT = "gr-sise-exit"
VERSION = 1


def measure(
    experiment: Experiment,
    snr_db: float,
    receivers: Sequence[str],
    frames: int,
    pool: Executor,
    points: int = 21,
) -> Json:
    """Transfer curves of the receivers' equalizers and the decoder, and trajectories."""
    setup = experiment.setup(snr_db)
    grid = [float(x) for x in np.linspace(0, 1, points)]
    curve_frames = max(1, min(frames, 50))
    paths = [
        pool.submit(_native.trajectory, setup, name, experiment.iterations, frames)
        for name in receivers
    ]
    curves = [
        [
            pool.submit(_native.equalizer_transfer, setup, name, x, curve_frames)
            for x in grid
        ]
        for name in receivers
    ]
    fine = [float(x) for x in np.linspace(0, 1, 2 * points - 1)]
    decoder = [
        pool.submit(_native.decoder_transfer, setup, x, curve_frames) for x in fine
    ]
    return {
        "format": FORMAT,
        "version": VERSION,
        "snr_db": snr_db,
        "frames": frames,
        "decoder": {"input": fine, "output": [task.result() for task in decoder]},
        "receivers": [
            {
                "receiver": name,
                "input": grid,
                "output": [task.result() for task in curve],
                "trajectory": [list(step) for step in path.result()],
            }
            for name, curve, path in zip(receivers, curves, paths)
        ],
    }
