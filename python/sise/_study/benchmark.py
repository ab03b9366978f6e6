# SPDX-License-Identifier: GPL-3.0-or-later
"""The kernels' speed: beside the peers, and against frame length."""

import contextlib
import dataclasses
import os
import time
from typing import Any, Callable, Iterator, NamedTuple, Optional, Union

import numpy as np
from gnuradio import blocks, gr

from .. import _native
from .._files.taps import channel_taps
from .._types import Array, Json
from . import peers
from .experiment import Experiment

FORMAT = "gr-sise-bench"
VERSION = 1
SISE = "sise2:ti-bidfe+qti-le"
PEAK_SECONDS = 0.05
KERNEL_SECONDS = 0.01
"""For one form of one kernel in one round."""


class Case(NamedTuple):
    """With `iterations` 0, one pass of an equalizer."""

    name: str
    channel: Union[str, tuple[complex, ...]]
    snr_db: float
    receiver: str
    iterations: int
    peer: str
    make_peer: Callable[[Array, float], Optional[peers.Timer]]
    modulation: str = "bpsk"


def _complex_case(name: str, receiver: str, modulation: str) -> Case:
    feedback = receiver.endswith("dfe")
    return Case(
        name,
        _COMPLEX_TAPS,
        10,
        receiver,
        0,
        _DIGITAL_DFE if feedback else _DIGITAL_LE,
        lambda taps, noise: peers.gr_digital(taps, noise, feedback, modulation),
        modulation,
    )


# One draw of seven equal Rayleigh paths.
_COMPLEX_TAPS = (
    0.14 + 0.34j,
    0.14 - 0.54j,
    0.38 + 0.19j,
    -0.22 + 0.24j,
    0.15 + 0.12j,
    0.01 + 0.23j,
    -0.31 - 0.07j,
)
_DIGITAL_LE = "gr-digital linear_equalizer"
_DIGITAL_DFE = "gr-digital decision_feedback_equalizer"
_ITPP = "IT++ log-MAP turbo equalizer"
CASES = (
    Case(
        "qti-le",
        "h2",
        10,
        "qti-le",
        0,
        _DIGITAL_LE,
        lambda taps, noise: peers.gr_digital(taps, noise, False),
    ),
    Case(
        "qti-dfe",
        "h2",
        10,
        "qti-dfe",
        0,
        _DIGITAL_DFE,
        lambda taps, noise: peers.gr_digital(taps, noise, True),
    ),
    Case("map", "h2", 7, "map", 0, "gr-trellis siso_combined_f", peers.gr_trellis),
    Case("turbo-h2", "h2", 8, SISE, 20, _ITPP, peers.itpp_turbo),
    Case("turbo-h3", "h3", 11.5, SISE, 20, _ITPP, peers.itpp_turbo),
    _complex_case("qpsk-le", "qti-le", "qpsk"),
    _complex_case("qpsk-dfe", "qti-dfe", "qpsk"),
    _complex_case("bpsk-dfe", "qti-dfe", "bpsk"),
    Case("map-turbo-h2", "h2", 7, "map", 20, _ITPP, peers.itpp_turbo),
    Case("map-turbo-h3", "h3", 9.5, "map", 20, _ITPP, peers.itpp_turbo),
)


@contextlib.contextmanager
def one_core() -> Iterator[None]:
    """Threads started inside inherit it, so a peer's flowgraph gets one core too."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def run_case(case: Case, rounds: int) -> Json:
    """Ours and the peer take turns, and each keeps its best round."""
    named = isinstance(case.channel, str)
    taps = channel_taps(str(case.channel)) if named else np.array(case.channel)
    taps = taps / np.linalg.norm(taps)
    bits = peers.FRAME * _native.modulation(case.modulation).bits_per_symbol // 2
    setup = Experiment.on(taps, modulation=case.modulation, message_bits=bits).setup(
        case.snr_db
    )
    peer = case.make_peer(taps, 10 ** (-case.snr_db / 10))
    best = np.zeros(4)
    for _ in range(rounds):
        ours = [
            setup.symbols
            / _native.time_passes(setup, case.receiver, case.iterations, new, 0.1)
            for new in (False, True)
        ]
        peak = _native.multiply_add_peak(PEAK_SECONDS)
        best = np.maximum(best, np.array([*ours, peer() if peer else 0, peak]) / 1e6)
    work = _native.multiply_adds(setup, case.receiver, case.iterations > 0)
    return {
        "name": case.name,
        "msym_per_s": best[0],
        "single_msym_per_s": best[1],
        "share_of_peak": best[0] * work / best[3],
        "peer": case.peer,
        "peer_msym_per_s": best[2] if peer else None,
    }


def inner_products(rounds: int) -> list[Json]:
    """Each Highway kernel and its VOLK forms take turns, and keep their best round."""
    runs = [_native.compare_with_volk(KERNEL_SECONDS) for _ in range(rounds)]
    rows = []
    for kernel in zip(*runs):
        names, fused, volk, differences = zip(*kernel)
        rows.append(
            {
                "name": names[0],
                "msym_per_s": max(fused) / 1e6,
                "volk_msym_per_s": max(volk) / 1e6,
                "relative_difference": max(differences),
            }
        )
    return rows


def scaling(receiver: str, rounds: int) -> Json:
    """Seconds an iteration on h2, for frames that are each ten times the last."""
    base = Experiment.on(channel_taps("h2"))
    lengths = [4096 * 10**i for i in range(3)]
    setups = [dataclasses.replace(base, message_bits=n // 2).setup(8) for n in lengths]
    times = [
        [_native.time_passes(setup, receiver, 4, False, 0.05) for setup in setups]
        for _ in range(rounds)
    ]
    return {
        "receiver": receiver,
        "symbols": lengths,
        "seconds": np.min(times, 0).tolist(),
    }


def tuner(rounds: int) -> Json:
    """9600 Bd out of 2.4 MS/s, in samples a second. The two take turns."""
    band = (2.4e6, 9600.0, -612e3)
    noise = np.random.default_rng(1).standard_normal(1 << 17).view(complex).tolist()
    samples = 1 << 25

    def speed(chain: list[Any]) -> float:
        graph, size = gr.top_block(), gr.sizeof_gr_complex
        source = [blocks.vector_source_c(noise, True), blocks.head(size, samples)]
        for block in source:  # or switching threads would be most of the work
            block.set_min_output_buffer(0, 1 << 17)
        graph.connect(*source, *chain, blocks.null_sink(size))
        start = time.perf_counter()
        graph.run()
        return samples / (time.perf_counter() - start) / 1e6

    ours, peer = np.max(
        [
            [
                speed([_native.tuner_cc("default", *band)]),
                speed(peers.gr_filter_tuner(*band)),
            ]
            for _ in range(rounds)
        ],
        axis=0,
    )
    return {"msamples_per_s": ours, "peer_msamples_per_s": peer}
