# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's equalizers and decoders, set up to do the job that ours do."""

import ctypes
import math
import time
import weakref
from pathlib import Path
from typing import Any, Callable, Optional

import numpy as np
from gnuradio import blocks, digital, filter, gr, trellis

from .. import _native
from .._types import Array

FRAME = 4096
Timer = Callable[[], float]
"""Runs once, and returns symbols a second."""


class ItppLdpc:
    """IT++'s belief propagation for one matrix: flooding, until the syndrome is zero."""

    def __init__(self, library: ctypes.CDLL, matrix: Array, iterations: int) -> None:
        count, code = ctypes.c_int, ctypes.c_void_p
        ints = np.ctypeslib.ndpointer(np.intc, flags="C")
        floats = np.ctypeslib.ndpointer(np.float32, flags="C")
        make, free = library.sise_itpp_ldpc_make, library.sise_itpp_ldpc_free
        make.argtypes, make.restype = [count, count, ints, count, count], code
        free.argtypes = [code]
        self._decode = library.sise_itpp_ldpc_decode
        self._decode.argtypes = [code, floats, count, floats]
        ones = np.ascontiguousarray(np.argwhere(matrix), np.intc)
        self._bits = matrix.shape[1]
        self._code = make(*matrix.shape, ones, len(ones), iterations)
        weakref.finalize(self, free, self._code)

    def decode(self, llr: Array) -> Array:
        """Posterior LLRs, with a row for each word."""
        words = llr.reshape(-1, self._bits)
        out = np.empty_like(words)
        self._decode(self._code, words, len(words), out)
        return out


def _library(name: str) -> Optional[ctypes.CDLL]:
    """None in the Debian package, and in a build without that peer."""
    try:
        return ctypes.CDLL(str(Path(_native.__file__).with_name(f"lib{name}_peer.so")))
    except OSError:
        return None


class Liquid:
    """liquid-dsp's flexframe modem: BPSK and the Golay code, at two samples a symbol."""

    def __init__(self, library: ctypes.CDLL) -> None:
        samples, count = np.ctypeslib.ndpointer(np.complex64, flags="C"), ctypes.c_int
        self._send, self._receive = library.sise_liquid_send, library.sise_liquid_receive
        self._send.argtypes = [ctypes.c_char_p, count, samples, count]
        self._receive.argtypes = [samples, count]

    @classmethod
    def load(cls) -> Optional["Liquid"]:
        """None if it was not built."""
        library = _library("liquid")
        return cls(library) if library else None

    def send(self, payload: bytes) -> Array:
        """One frame."""
        count = self._send(payload, len(payload), np.zeros(0, np.complex64), 0)
        samples = np.zeros(count, np.complex64)
        self._send(payload, len(payload), samples, count)
        return samples

    def receive(self, samples: Array) -> int:
        """How many frames' CRCs hold."""
        return int(self._receive(samples, samples.size))


class Itpp:
    """IT++'s log-MAP equalizer, and its decoders."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self._library = library
        if hasattr(library, "omp_set_num_threads"):
            # On one core, its OpenMP threads would spin against each other.
            library.omp_set_num_threads(1)
        doubles = np.ctypeslib.ndpointer(np.float64, flags="C")
        count, number = ctypes.c_int, ctypes.c_double
        self._equalize, self._decode = (
            library.sise_itpp_equalize,
            library.sise_itpp_decode,
        )
        self._equalize.argtypes = [
            doubles,
            count,
            doubles,
            count,
            number,
            doubles,
            doubles,
        ]
        self._decode.argtypes = [doubles, count, doubles]

    @classmethod
    def load(cls) -> Optional["Itpp"]:
        """None if it was not built."""
        library = _library("itpp")
        return cls(library) if library else None

    def equalize(
        self, received: Array, taps: Array, noise_var: float, prior: Array
    ) -> Array:
        """Extrinsic LLRs."""
        out = np.empty(len(prior))
        self._equalize(
            received, len(prior), taps.astype(float), len(taps), noise_var, prior, out
        )
        return out

    def decode(self, llr: Array) -> Array:
        """Extrinsic LLRs, not interleaved."""
        out = np.empty(len(llr))
        self._decode(llr, len(llr) // 2, out)
        return out

    def ldpc(self, matrix: Array, iterations: int) -> ItppLdpc:
        """For a dense parity-check matrix."""
        return ItppLdpc(self._library, matrix, iterations)


def _frame(
    taps: Array, noise_var: float, modulation: str = "bpsk"
) -> tuple[Array, Array]:
    random = np.random.default_rng(1)
    bits = FRAME * _native.modulation(modulation).bits_per_symbol // 2
    symbols = _native.encode(random.integers(0, 2, bits), modulation=modulation)
    clean = np.convolve(symbols, taps)
    if np.iscomplexobj(clean):
        noise = random.normal(0, math.sqrt(noise_var / 2), 2 * len(clean)).view(complex)
        return symbols, clean + noise
    return symbols, clean + random.normal(0, math.sqrt(noise_var), len(clean))


def _in_flowgraph(make: Callable[[], Any], inputs: list[Array], frames: int) -> Timer:
    """Each input is one frame's worth, and is repeated."""

    def run() -> float:
        graph, block = gr.top_block(), make()
        for port, values in enumerate(inputs):
            kind = (
                blocks.vector_source_c
                if np.iscomplexobj(values)
                else blocks.vector_source_f
            )
            size = 8 if np.iscomplexobj(values) else 4
            head = blocks.head(size, frames * len(values))
            graph.connect(kind(values.tolist(), True), head, (block, port))
        sink = blocks.null_sink(block.output_signature().sizeof_stream_item(0))
        graph.connect(block, sink)
        start = time.perf_counter()
        graph.run()
        return frames * FRAME / (time.perf_counter() - start)

    return run


def gr_digital(
    taps: Array, noise_var: float, feedback: bool, modulation: str = "bpsk"
) -> Timer:
    """LMS, adapting all the time: 27 taps, or 21 and 6."""
    symbols, received = _frame(taps, noise_var, modulation)
    points = getattr(digital, f"constellation_{modulation}")()

    def make() -> Any:
        rule = digital.adaptive_algorithm_lms(points.base(), 0.005).base()
        if feedback:
            return digital.decision_feedback_equalizer(21, 6, 1, rule, True, [], "")
        return digital.linear_equalizer(27, 1, rule, True, [], "")

    return _in_flowgraph(make, [received[: len(symbols)].astype(complex)], 120)


def gr_trellis(taps: Array, noise_var: float) -> Timer:
    """The sum-product SISO on the channel's trellis."""
    received = _frame(taps, noise_var)[1][:FRAME] / math.sqrt(2 * noise_var)
    histories = (np.arange(2 ** len(taps))[:, None] >> np.arange(len(taps))[::-1]) & 1
    table = (2 * histories - 1) @ taps / math.sqrt(2 * noise_var)

    def make() -> Any:
        return trellis.siso_combined_f(
            trellis.fsm(2, len(taps)),
            FRAME,
            -1,
            -1,
            True,
            False,
            trellis.TRELLIS_SUM_PRODUCT,
            1,
            table.tolist(),
            digital.TRELLIS_EUCLIDEAN,
        )

    return _in_flowgraph(make, [np.zeros(2 * FRAME), received], 8)


def gr_filter_tuner(rate: float, symbol_rate: float, offset: float) -> list[Any]:
    """Stock blocks with our tuner's band, rejection and staging, for a ratio of 250."""
    design = filter.firdes.low_pass_2
    middle = 10 * symbol_rate
    wide = design(1, rate, middle / 2, middle - 2 * symbol_rate, 90)
    sharp = design(1, middle, 0.8 * symbol_rate, 0.1 * symbol_rate, 90)
    return [
        filter.freq_xlating_fir_filter_ccf(round(rate / middle), wide, offset, rate),
        filter.fir_filter_ccf(5, sharp),
    ]


def itpp_turbo(taps: Array, noise_var: float) -> Optional[Timer]:
    """Outer iterations of the log-MAP turbo equalizer."""
    peer = Itpp.load()
    received = _frame(taps, noise_var)[1]
    order = _native.interleaver().permutation(FRAME)
    back = np.argsort(order)

    def run() -> float:
        assert peer is not None
        prior = np.zeros(FRAME)
        start = time.perf_counter()
        for _ in range(4):
            prior = peer.decode(peer.equalize(received, taps, noise_var, prior)[back])[
                order
            ]
        return 4 * FRAME / (time.perf_counter() - start)

    return run if peer else None
