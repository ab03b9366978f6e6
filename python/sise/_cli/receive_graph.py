# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraph that rx runs."""

import argparse
import collections
import functools
import math
import threading
import time
from typing import Any, Callable, Optional

from gnuradio import gr

from .. import _native
from .._link.ends import burst_receiver
from .._link.streams import Guarded, PduSink, run_graph
from .._monitor.fates import DELIVERED, is_credible
from .._radio.watch import Heartbeat
from .._types import Json
from . import options as shared
from .band import Band
from .receive_input import Input, Sensor

_MOST_HELD_REPORTS = 1000
# After one branch's first credible burst, the others have this long to report theirs.
_HEARING_SECONDS = 0.3
# After a device has failed, for the samples that it gave to be decoded.
_DRAIN_SECONDS = 0.8
# SNRs tell branches apart only below the first, and if they differ by the second.
_HIGHEST_TELLING_SNR_DB = 30
_TELLING_DIFFERENCE_DB = 2


def _merit(facts: Json) -> tuple[bool, float]:
    return is_credible(facts), min(facts["snr_db"], _HIGHEST_TELLING_SNR_DB)


class _Branch:
    """Tuners and a receiver, for one place where the signal may be."""

    def __init__(
        self,
        options: argparse.Namespace,
        band: Band,
        sensors: list[Sensor],
        live: bool,
        take: Callable[["_Branch", Json, bytes], None],
    ) -> None:
        plan = band.plan
        self.band = band
        self.tuners: list[Any] = []
        ratio = 2
        offsets = [plan.offset + sensor.shift for sensor in sensors]
        # At two samples a symbol there is nothing to tune, and the receiver alone holds
        # back fewer samples.
        if plan.real or any(offsets) or abs(plan.samples_per_symbol - 2) > 1e-9:
            make = _native.tuner_fc if plan.real else _native.tuner_cc
            self.tuners = [make(*band.rates[:3], offset) for offset in offsets]
            ratio = band.profile.samples_per_symbol
        self.step = plan.samples_per_symbol / ratio
        self.receiver = burst_receiver(
            band.profile,
            ratio,
            ratio * plan.symbol_rate,
            threads=options.jobs,
            unequalized=bool(options.plot),
            sensors=len(sensors),
            live=live,
        )
        self.sink = PduSink(functools.partial(take, self))
        self.constellations: Any = None
        if options.plot:
            from .._monitor.picture import Constellations

            self.constellations = Constellations()
        self.held: collections.deque[tuple[Json, bytes]] = collections.deque()

    def best_frame(self) -> Optional[Json]:
        """Of those that it holds."""
        frames = [facts for facts, _ in self.held if facts["fate"] in DELIVERED]
        return max(frames, key=_merit) if frames else None

    def connect(self, graph: gr.top_block, ports: list[tuple[Any, int]]) -> None:
        """Behind a port for each sensor."""
        for i, upstream in enumerate(ports):
            graph.connect(upstream, *self.tuners[i : i + 1], (self.receiver, i))
        for port in ("pdus", "failed", "cut"):
            graph.msg_connect(self.receiver, port, self.sink, "pdus")
        for output in (0, 1) if self.constellations else ():
            graph.connect((self.receiver, output), (self.constellations, output))


def _likeliest(branches: list[_Branch]) -> _Branch:
    """At a wrong rate, a frame has a poor SNR or else a large clock offset."""
    frames = {branch: facts for branch in branches if (facts := branch.best_frame())}
    if not frames:
        return branches[0]
    credible, snr_db = max(map(_merit, frames.values()))
    least = credible, snr_db - _TELLING_DIFFERENCE_DB
    corrections: dict[_Branch, float] = {
        branch: abs(facts["clock_offset"])
        for branch, facts in frames.items()
        if _merit(facts) >= least
    }
    return min(corrections, key=corrections.__getitem__)


class Listener(gr.top_block):
    """Listens in each of the source's bands, until its bursts show which is right."""

    def __init__(
        self,
        options: argparse.Namespace,
        source: Input,
        take: Callable[[Json, bytes], None],
    ) -> None:
        super().__init__()
        self._take = take
        self._lock = threading.Lock()
        self._bursts = 0
        live = options.live or source.device is not None
        self.branches = [
            _Branch(options, band, source.sensors, live, self._heard)
            for band in source.bands
        ]
        self.chosen = self.branches[0]
        self._decided = len(self.branches) == 1
        self._decide_at = math.inf
        self._valves: dict[_Branch, Any] = {}
        source.connect(self)
        for branch in self.branches:
            ports = [sensor.port for sensor in source.sensors]
            if source.device:
                ports = self._through_valve(branch, ports, source.device.real)
            branch.connect(self, ports)

    def _through_valve(
        self, branch: _Branch, ports: list[tuple[Any, int]], real: bool
    ) -> list[tuple[Any, int]]:
        """One for all sensors. Cut off at unequal places, they would block the device."""
        from gnuradio import blocks  # slow to import

        valve = blocks.copy(gr.sizeof_float if real else gr.sizeof_gr_complex)
        valve.set_tag_propagation_policy(gr.TPP_ONE_TO_ONE)
        self._valves[branch] = valve
        for i, port in enumerate(ports):
            self.connect(port, (valve, i))
        return [(valve, i) for i in range(len(ports))]

    def is_behind(self, samples: int) -> bool:
        """Whether some of a device's samples still wait to be read or decoded."""
        return any(
            valve.nitems_read(0) < samples or branch.receiver._is_decoding()
            for branch, valve in self._valves.items()
        )

    def _heard(self, branch: _Branch, facts: Json, payload: bytes) -> None:
        with self._lock:
            if not self._decided:
                if is_credible(facts):
                    self._decide_at = min(
                        self._decide_at, time.monotonic() + _HEARING_SECONDS
                    )
                branch.held.append((facts, payload))
                if len(branch.held) > _MOST_HELD_REPORTS and self._decide_at == math.inf:
                    branch.held.popleft()
            elif branch is self.chosen:
                self._pass_on(facts, payload)

    def decide(self, when_due: bool = False) -> None:
        """Passes on what the best branch has reported so far, and mutes the others."""
        with self._lock:
            if self._decided or (when_due and time.monotonic() < self._decide_at):
                return
            self.chosen, self._decided = _likeliest(self.branches), True
            for branch, valve in self._valves.items():
                valve.set_enabled(branch is self.chosen)
            while self.chosen.held:
                self._pass_on(*self.chosen.held.popleft())

    def _pass_on(self, facts: Json, payload: bytes) -> None:
        facts.update(
            burst=self._bursts, sample=round(facts["sample_offset"] * self.chosen.step)
        )
        if self.chosen.band.in_hertz:
            facts["seconds"] = sum(facts["rx_time"])
        else:
            facts.pop("carrier_offset_hz", None)
        self._bursts += 1
        self._take(facts, payload)


def listen(
    options: argparse.Namespace,
    source: Input,
    listener: Listener,
    is_whole: Callable[[], bool],
    progress: Callable[[], str],
) -> bool:
    """Returns whether the source came to its end."""
    deadline = time.monotonic() + (
        math.inf if options.duration is None else options.duration
    )
    heartbeat = Heartbeat(source.device) if source.device else None
    bar = shared.progress_bar(source.length, "samples")
    guarded = [
        *source.sources,
        *source.surveyors,
        *(branch.sink for branch in listener.branches),
    ]
    with shared.interruption() as interrupted, bar:

        def go_on() -> bool:
            samples = source.samples_read()
            listener.decide(when_due=True)
            if heartbeat:
                heartbeat.check(samples, listener.is_behind(samples))
            bar.set_postfix_str(progress(), False)
            bar.update(samples - bar.n)
            enough = source.endless and is_whole()
            return not (interrupted.is_set() or enough or time.monotonic() > deadline)

        return run_graph(
            listener,
            [b for b in guarded if isinstance(b, Guarded)],
            go_on,
            source.device.logged if source.device else None,
            _DRAIN_SECONDS,
        )
