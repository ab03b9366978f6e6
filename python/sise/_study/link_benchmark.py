# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole burst receiver: its speed, its delay, and both beside liquid-dsp's modem."""

import itertools
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable, Iterable, Iterator, Optional

import numpy as np
from gnuradio import blocks, gr

from .._files.taps import channel_taps
from .._link.ends import burst_receiver, burst_transmitter
from .._link.profile import link_profile
from .._link.streams import IteratorSource, PduSink, run_graph
from .._types import Array, Json
from .peers import Liquid

NAME = "rx"
BURSTS = 1000
MILD_ESN0_DB = 12
SEVERE_ESN0_DB = 6.8
"""On h2, where that is 3 dB above the threshold."""
HOPELESS_ESN0_DB = 2
"""On h2 too. So near the threshold, a burst takes longest to give up."""
_MILD = np.array([1, 0.3j, -0.15])
_CARRIER_OFFSET = 0.005  # cycles a symbol
_SPARED_SHARE = 0.1
_PACED_RATE = 2e6
_LEAST_PIECE = 2048
_CHUNK = 1 << 16
_COMMAND = "import sys; from gnuradio.sise._cli import main; sys.exit(main())"
# Es/N0 is bisected between these, to a tenth of a dB, for this share of so many frames.
_SEARCHED_DB = (-2.0, 30.0)
_BISECTIONS = 8
_LOST_SHARE = 0.1
_THRESHOLD_FRAMES = 200

Arrivals = list[tuple[float, int]]
"""For each good frame, when it came and where in the stream it had begun."""


def _payloads(count: int) -> list[bytes]:
    random, size = np.random.default_rng(1), link_profile().frame_bytes
    return [random.bytes(size) for _ in range(count)]


def _our_bursts(count: int) -> Array:
    """A row for each, with symbols of unit energy."""
    profile, graph, sink = link_profile(), gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_b(list(b"".join(_payloads(count))))
    graph.connect(source, burst_transmitter(profile, True), sink)
    graph.run()
    sent = np.array(sink.data(), np.complex64).reshape(count, -1)
    return np.asarray(
        sent / np.sqrt(np.vdot(sent, sent).real / count / profile.burst_symbols)
    )


def _peer_bursts(peer: Liquid, count: int) -> Array:
    """The same, with our guard after each."""
    sent = np.array([peer.send(payload) for payload in _payloads(count)])
    sent /= np.sqrt(2 * np.mean(np.abs(sent) ** 2))
    return np.pad(sent, ((0, 0), (0, 2 * link_profile()._settings.guard)))


def _heard(bursts: Array, taps: Array, esn0_db: float, seed: int = 1) -> Array:
    """Through symbol-spaced taps, with a carrier offset and noise."""
    spaced = np.kron(taps / np.linalg.norm(taps), [1, 0])
    heard = np.convolve(bursts.ravel(), spaced)[: bursts.size]
    heard *= np.exp(1j * np.pi * _CARRIER_OFFSET * np.arange(len(heard)))
    noise = np.random.default_rng(seed).standard_normal(2 * len(heard)).view(complex)
    heard += noise * np.sqrt(10 ** (-esn0_db / 10) / 2)
    return np.asarray(heard, np.complex64).reshape(bursts.shape)


def _receive(chunks: Iterable[Array], live: bool = False) -> Arrivals:
    arrivals: Arrivals = []
    source = IteratorSource(chunks, np.complex64)
    source.set_min_output_buffer(0, 2 * _CHUNK)
    source.set_min_noutput_items(_CHUNK)
    sink = PduSink(
        lambda facts, _: arrivals.append((time.perf_counter(), facts["sample_offset"]))
    )
    receiver, graph = burst_receiver(threads=0, live=live), gr.top_block()
    receiver._decoder.set_log_level("error")  # it is meant to give bursts up
    graph.connect(source, receiver)
    graph.msg_connect(receiver, "pdus", sink, "pdus")
    run_graph(graph, [source, sink], lambda: True)
    return arrivals


def _command_seconds(recording: Path) -> tuple[float, int]:
    """The CPU time of gr_sise rx, from its start to its end, and its good frames."""
    output = recording.with_suffix(".bin")
    output.write_bytes(b"")
    words = ["rx", str(recording), "-o", str(output), "--raw", "--jobs", "1"]
    package = str(Path(__file__).parents[3])
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(
        [sys.executable, "-c", _COMMAND, *words], cwd=package, capture_output=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return seconds, output.stat().st_size // link_profile().frame_bytes


def run_case(rounds: int) -> Json:
    """Good frames a CPU second, each counted as the symbols of one of our bursts."""
    peer, symbols = Liquid.load(), link_profile().burst_samples / 2
    theirs = _heard(_peer_bursts(peer, BURSTS), _MILD, MILD_ESN0_DB) if peer else None
    best = np.zeros(2)
    with tempfile.TemporaryDirectory() as folder:
        recording = Path(folder, "heard.cf32")
        _heard(_our_bursts(BURSTS), _MILD, MILD_ESN0_DB).tofile(recording)
        for _ in range(rounds):
            seconds, good = _command_seconds(recording)
            start = time.process_time()
            peer_good = peer.receive(theirs) if peer and theirs is not None else 0
            rates = good / seconds, peer_good / (time.process_time() - start + 1e-9)
            best = np.maximum(best, np.array(rates) * symbols / 1e6)
    return {
        "name": NAME,
        "msym_per_s": best[0],
        "single_msym_per_s": None,
        "share_of_peak": None,
        "peer": "liquid-dsp flexframesync",
        "peer_msym_per_s": best[1] if peer else None,
        "frames": BURSTS,
        "good_frames": good,
        "peer_good_frames": peer_good if peer else None,
    }


def _repeated(samples: Array, times: int) -> Iterator[Array]:
    chunks = np.array_split(samples.ravel(), -(-samples.size // _CHUNK))
    return itertools.chain.from_iterable(itertools.repeat(chunks, times))


def _mbaud(bursts: Array, times: int) -> float:
    """Of good bursts, flat out."""
    start = time.perf_counter()
    good = len(_receive(_repeated(bursts, times)))
    return float(good * bursts.shape[1] / 2e6 / (time.perf_counter() - start))


def _paced(bursts: Array, times: int) -> tuple[Array, Array]:
    """Live at 1 Mbaud: the numbers of the good bursts, and each one's delay in ms."""
    length, starts = bursts.shape[1], []

    def pieces() -> Iterator[Array]:
        """As a radio does, it gives all that is due at once."""
        samples, sent = bursts.ravel(), 0
        starts.append(time.perf_counter())
        while sent < times * len(samples):
            due = round((time.perf_counter() - starts[0]) * _PACED_RATE) - sent
            if due < _LEAST_PIECE:
                time.sleep((_LEAST_PIECE - due) / _PACED_RATE)
                continue
            piece = samples[sent % len(samples) :][:due]
            sent += len(piece)
            yield piece

    came, began = np.array(_receive(pieces(), True)).reshape(-1, 2).T
    numbers = began // length
    return numbers, 1e3 * (came - starts[0] - (numbers + 1) * length / _PACED_RATE)


def link(rounds: int) -> Json:
    """The default profile on all cores: flat out, on an empty band, and paced."""
    sent, h2 = _our_bursts(200), channel_taps("h2")
    mild, severe = _heard(sent, _MILD, MILD_ESN0_DB), _heard(sent, h2, SEVERE_ESN0_DB)
    mixed = mild.copy()
    mixed[1::4] = _heard(sent, h2, HOPELESS_ESN0_DB)[1::4]
    # Others have noise in place of all but their start. They pass for fading, which is
    # the costliest model.
    spared = int(_SPARED_SHARE * sent.shape[1])
    noise_db = -10 * np.log10(np.mean(np.abs(mild) ** 2))
    mixed[3::4, spared:] = _heard(0 * sent, _MILD, noise_db)[3::4, spared:]
    noise, start = _heard(0 * sent, _MILD, 0), time.perf_counter()
    _receive(_repeated(noise, 2 * rounds))
    searched = 2 * rounds * noise.size / (time.perf_counter() - start)
    delays = _paced(mild, 2)[1]
    numbers, mixed_delays = _paced(mixed, 2 * rounds)
    return {
        "esn0_db": SEVERE_ESN0_DB,
        "mbaud": _mbaud(severe, rounds),
        "mild_mbaud": _mbaud(mild, 3 * rounds),
        "empty_msamples_per_s": searched / 1e6,
        "median_latency_ms": float(np.median(delays)),
        "latency_95_ms": float(np.percentile(delays, 95)),
        "among_hopeless": {
            "arrived": float(np.sum(numbers % 2 == 0) / (len(mixed) * rounds)),
            "median_latency_ms": float(np.median(mixed_delays)),
            "most_latency_ms": float(np.max(mixed_delays)),
        },
    }


def _needed_esn0_db(
    bursts: Array, taps: Array, good: Callable[[Array], int]
) -> Optional[float]:
    def serves(esn0_db: float) -> bool:
        return good(_heard(bursts, taps, esn0_db)) >= (1 - _LOST_SHARE) * len(bursts)

    low, high = _SEARCHED_DB
    if not serves(high):
        return None
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if serves(middle) else (middle, high)
    return (low + high) / 2


def thresholds() -> Iterator[Json]:
    """The Es/N0 at which each modem loses a tenth of its frames; None above 30 dB."""
    peer, ours = Liquid.load(), _our_bursts(_THRESHOLD_FRAMES)
    channels = {
        "no ISI": np.ones(1),
        "mild": _MILD,
        "Proakis B": channel_taps("proakis-b"),
    }
    for name, taps in channels.items():
        row: Json = {"channel": name}
        row["esn0_db"] = _needed_esn0_db(
            ours, taps, lambda heard: len(_receive(_repeated(heard, 1)))
        )
        if peer:
            row["peer_esn0_db"] = _needed_esn0_db(
                _peer_bursts(peer, _THRESHOLD_FRAMES), taps, peer.receive
            )
        yield row
