# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a point until its stop rule is met, with the same counts on any workers."""

import collections
import concurrent.futures
from typing import Callable, NamedTuple, Optional, Protocol

from .experiment import Experiment, Frame, run_frames
from .points import Point
from .workers import Workers

SHORT_FRAME = 512  # message bits


class Stop(NamedTuple):
    """A point ends with the frame that reaches any of these."""

    frames: int
    frame_errors: Optional[int] = None
    stalled_frames: Optional[int] = None

    def reached(self, point: Point) -> bool:
        """Whether the point is done."""
        counts = (point.frames, point.frame_errors, point.stalled_frames)
        return any(limit is not None and n >= limit for n, limit in zip(counts, self))


class Framed(Protocol):
    """An Experiment, or whatever else `run_frames` takes."""

    @property
    def message_bits(self) -> int:
        """In a frame."""


def run_point(
    experiment: Framed,
    point: Point,
    stop: Stop,
    workers: Workers,
    go_on: Callable[[], bool] = lambda: True,
    run_frames: Callable[..., list[Frame]] = run_frames,
) -> None:
    """Add frames to `point`. `go_on` is asked several times a second.

    Frames are counted strictly in order and those past the stop are thrown away, so
    neither the number of workers nor the size of their tasks shows in the result.
    """
    tasks: collections.deque[concurrent.futures.Future[list[Frame]]] = collections.deque()
    submitted = point.frames
    size = 1
    try:
        while not stop.reached(point) and go_on():
            depth = workers.depth()
            while len(tasks) < depth and submitted < stop.frames:
                count = min(size, -((submitted - stop.frames) // depth))
                tasks.append(
                    workers.executor.submit(
                        run_frames,
                        experiment,
                        point.receiver,
                        point.snr_db,
                        submitted,
                        count,
                    )
                )
                submitted += count
            if not concurrent.futures.wait([tasks[0]], timeout=0.2).done:
                continue
            frames = tasks.popleft().result()
            for frame in frames:
                if not stop.reached(point):
                    point.add(frame, experiment.message_bits)
            each = sum(frame.seconds for frame in frames) / len(frames) + 1e-4
            size = max(1, min(2 * size, int(workers.task_seconds / each)))
    finally:
        for task in tasks:
            task.cancel()


def fails_at_most(
    experiment: Experiment, point: Point, frames: int, allowed: int, workers: Workers
) -> bool:
    """A failure is a stall, or any error in a frame too short to show a stall."""
    if experiment.message_bits < SHORT_FRAME:
        run_point(experiment, point, Stop(frames, allowed + 1), workers)
        return point.frame_errors <= allowed
    run_point(experiment, point, Stop(frames, None, allowed + 1), workers)
    return point.stalled_frames <= allowed


class Threshold(NamedTuple):
    """The SNR at which a tenth of the frames stall, and the speed 1 dB above."""

    snr_db: float
    msym_per_s: float


def find_threshold(
    experiment: Experiment,
    receiver: str,
    workers: Workers,
    frames: int = 40,
    start_db: float = 0.0,
    step_db: float = 0.125,
) -> Optional[Threshold]:
    """Climb from `start_db`, then bisect. None if 40 dB more are not enough.

    It climbs because a DFE may stall again at high SNR.
    """

    def works(snr_db: float) -> bool:
        point = Point(receiver, snr_db)
        return fails_at_most(experiment, point, frames, frames // 10, workers)

    high = next((start_db + 2 * i for i in range(1, 21) if works(start_db + 2 * i)), None)
    if high is None:
        return None
    low = high - 2
    while high - low > step_db:
        middle = (low + high) / 2
        low, high = (low, middle) if works(middle) else (middle, high)
    timed = run_frames(experiment, receiver, high + 1, 0, 2 + frames // 4)[1:]
    symbols = experiment.setup(high).symbols * len(timed)
    return Threshold(high, symbols / sum(frame.seconds for frame in timed) / 1e6)
