# SPDX-License-Identifier: GPL-3.0-or-later
"""Options and helpers that several commands share."""

import argparse
import contextlib
import math
import os
import signal
import sys
import threading
from fractions import Fraction
from pathlib import Path
from typing import Any, Callable, Iterator, NoReturn, Optional, Sequence, Union

import numpy as np
from tqdm import tqdm

from .. import _native
from .._files.taps import channel_taps, noise_spectrum
from .._files.text import read_text
from .._study.experiment import Experiment, Pairs, to_pairs
from .._types import Array

MAX_POINTS = 1000
CODE_RATES = (Fraction(1, 10), Fraction(19, 20))
CHANNEL_HELP = (
    "a name (h1 to h4, proakis-a to proakis-c, awgn), a list such as 1,2,1, or a tap file"
)


def whole(lowest: int, highest: int = 2**62) -> Callable[[str], int]:
    """An option's type: a whole number in a range."""

    def parse(text: str) -> int:
        with contextlib.suppress(ValueError, OverflowError):
            value = int(text) if text.isdigit() else float(text)
            if value == int(value) and lowest <= value <= highest:
                return int(value)
        top = f"to {highest}" if highest < 2**62 else "up"
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a whole number from {lowest} {top}"
        )

    return parse


def number(lowest: float = -1e30, highest: float = 1e30) -> Callable[[str], float]:
    """An option's type: a finite number in a range."""

    def parse(text: str) -> float:
        with contextlib.suppress(ValueError):
            if lowest <= float(text) <= highest:
                return float(text)
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number from {lowest:g} to {highest:g}"
        )

    return parse


decibels = number(-100, 300)


def decibel_range(text: str) -> list[float]:
    """An option's type: one value, or start:stop:step with both ends included."""
    if "," in text or text.count(":") not in (0, 2):
        raise argparse.ArgumentTypeError(f"{text!r} is not one value or start:stop:step")
    parts = [decibels(part) for part in text.split(":")]
    if len(parts) == 1:
        return parts
    start, stop, step = parts
    if step <= 0 or stop < start:
        raise argparse.ArgumentTypeError(
            f"the range {text} is empty or reversed; it needs start <= stop and step > 0"
        )
    if (stop - start) / step >= MAX_POINTS:
        raise argparse.ArgumentTypeError(f"the range {text} has over {MAX_POINTS} points")
    count = math.floor((stop - start) / step + 1e-9) + 1
    return [round(start + i * step, 9) for i in range(count)]


def code_rate(text: str) -> Fraction:
    """An option's type: a fraction or a decimal."""
    with contextlib.suppress(ValueError, ZeroDivisionError):
        if "e" not in text.lower() and CODE_RATES[0] <= Fraction(text) <= CODE_RATES[1]:
            return Fraction(text).limit_denominator(10000)
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a rate from {CODE_RATES[0]} to {CODE_RATES[1]}, such as 1/2 or"
        " 0.75"
    )


def add_signal_options(add: Callable[..., object]) -> None:
    """The sampling, the noise and the alphabet."""
    add(
        "--samples-per-symbol",
        type=whole(1, 64),
        default=1,
        metavar="N",
        help="the taps are spaced at 1/N of a symbol",
    )
    add(
        "--noise-weights",
        type=number(0),
        nargs="+",
        default=[1.0],
        metavar="W",
        help="relative noise variance of each sub-channel",
    )
    add(
        "--noise-spectrum",
        metavar="POWERS",
        help=(
            "a list or file of the noise's power density, at any scale, at evenly spaced"
            " frequencies from 0 up to the symbol rate (default: white)"
        ),
    )
    add(
        "--modulation",
        default="bpsk",
        help=(
            "bpsk (default), qpsk, 8psk, 16qam, 64qam, pam4, or a list or file of points"
        ),
    )


def add_link_options(parser: argparse.ArgumentParser) -> None:
    """The channel and the frame format of a simulation."""
    add = parser.add_argument_group("channel and frame").add_argument
    add(
        "--channel",
        nargs="+",
        default=["h2"],
        metavar="TAPS",
        help=f"{CHANNEL_HELP}; several for several antennas (default: h2)",
    )
    add_signal_options(add)
    add(
        "--code",
        default="rsc",
        help=(
            "rsc (default), none, k7, k9, turbo, conv:133,171, nr:1/2, ldpc:FILE and the"
            " like, with options such as :terminated, :puncture=1101 and :crc16"
        ),
    )
    add(
        "--interleaver",
        default="random",
        help=(
            "random (default), random:SEED, block:ROWS, none, or a file of a permutation"
        ),
    )
    add(
        "--message-bits",
        type=whole(1),
        metavar="N",
        help="in a frame (default: 2048, or all that a code from a file takes)",
    )
    add(
        "--iterations",
        type=whole(1, 1000),
        default=0,
        metavar="N",
        help="most turbo iterations (default: 20, or 100 with LDPC)",
    )
    add("--seed", type=whole(0), default=1, help="decides every frame (default: 1)")


def add_worker_options(parser: argparse.ArgumentParser, cluster: bool = True) -> None:
    """Where to run."""
    parser.add_argument(
        "--jobs",
        type=whole(1, 1024),
        default=0,
        metavar="N",
        help="threads (default: one on each core)",
    )
    if cluster:
        parser.add_argument(
            "--scheduler",
            metavar="ADDRESS",
            help="run on the Dask cluster with this scheduler",
        )


def _subchannels(sources: Sequence[str], samples_per_symbol: int) -> Array:
    rows = [row for source in sources for row in np.atleast_2d(channel_taps(source))]
    length = -(-max(map(len, rows)) // samples_per_symbol) * samples_per_symbol
    padded = [np.pad(row, (0, length - len(row))) for row in rows]
    return np.concatenate([row.reshape(-1, samples_per_symbol).T for row in padded])


def _modulation(text: str) -> Union[str, Pairs]:
    if "," not in text and not os.path.isfile(text):
        return _native.modulation(text).name
    return to_pairs(channel_taps(text).ravel())


def _interleaver(text: str) -> Union[str, list[int]]:
    if text.split(":")[0] in ("random", "block", "none") or not os.path.isfile(text):
        return _native.interleaver(text).name
    words = read_text(Path(text), 64 << 20, "a permutation").strip().strip("[]")
    entries = words.replace(",", " ").replace(";", " ").split()
    for entry in entries:
        if not (entry.isascii() and entry.isdigit() and len(entry) < 10):
            raise ValueError(f"{text}: {entry[:40]!r} is not a position, counted from 0")
    return [int(entry) for entry in entries]


def experiment_from(options: argparse.Namespace, **more: Any) -> Experiment:
    """From the options of add_link_options."""
    spectrum, code = options.noise_spectrum, _native.code(options.code)
    return Experiment.on(
        _subchannels(options.channel, options.samples_per_symbol),
        noise_weights=options.noise_weights,
        noise_spectrum=None if spectrum is None else noise_spectrum(spectrum),
        modulation=_modulation(options.modulation),
        code=code.name,
        interleaver=_interleaver(options.interleaver),
        message_bits=options.message_bits or code.most_bits or Experiment.message_bits,
        iterations=options.iterations,
        seed=options.seed,
        **more,
    )


def channel_label(options: argparse.Namespace) -> str:
    """Short enough for a title."""
    return " and ".join(Path(source).name[:40] for source in options.channel)


def link_title(options: argparse.Namespace) -> str:
    """The channel and the format, for a figure."""
    points = Path(options.modulation).name[:20]
    noise = ", coloured noise" if options.noise_spectrum else ""
    return f"Channel {channel_label(options)}, {points}, code {options.code}{noise}"


def progress_bar(total: Optional[int], unit: str) -> "tqdm[NoReturn]":
    """On standard error, if that is a terminal."""
    tqdm.set_lock(threading.RLock())  # its own would import multiprocessing
    return tqdm(
        total=total,
        unit=f" {unit}",
        unit_scale=(total or 10**6) > 9999,
        disable=not sys.stderr.isatty(),
        leave=False,
    )


@contextlib.contextmanager
def interruption() -> Iterator[threading.Event]:
    """Turns Ctrl-C, a kill and a hang-up into a flag, so that work ends cleanly."""
    flag = threading.Event()

    def handle(*_: object) -> None:
        if flag.is_set():
            raise KeyboardInterrupt
        flag.set()

    kinds = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        kinds.append(signal.SIGHUP)
    before = [signal.signal(kind, handle) for kind in kinds]
    try:
        yield flag
    finally:
        for kind, handler in zip(kinds, before):
            signal.signal(kind, handler)
