# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_sise rx --waveform."""

import argparse
import contextlib
import math
import sys
import time
from typing import IO, Any, Optional

from gnuradio import gr
from tqdm import tqdm

from .. import _native
from .._files.output import open_output
from .._link.streams import BlockError, Guarded, PduSink, run_graph
from .._link.transfer import Output
from .._monitor.fates import LEAST_ERROR_RATE
from .._monitor.log import write_hf_line
from .._radio.device import DeviceError
from .._radio.watch import Heartbeat
from .._types import Json
from . import advice
from . import options as shared
from .band import Band
from .hf_options import hf_band
from .receive_input import Input, open_device_input
from .receive_recordings import open_recording_input
from .receive_sensors import clearest

_OWN_RATE = 4800
# Of a device's samples that may wait while a long interleaver's block is decoded.
_BUFFER_SECONDS = 10
# For the bits that the receiver holds to come out, once it has been told to stop.
_DRAIN_SECONDS = 4
_GARBAGE_ERROR_RATE = 0.01
_ENDINGS = {
    "signal_lost": "the signal went before the end of the message",
    "input_ended": "the input ended before the end of the message",
}


def _figures(facts: Json) -> str:
    return (
        f"SNR {facts['snr_db']:.1f} dB in 3 kHz, delay spread"
        f" {facts['delay_spread_ms']:.1f} ms, Doppler spread"
        f" {facts['doppler_spread_hz']:.1f} Hz, carrier"
        f" {facts['carrier_offset_hz']:+.1f} Hz, clock"
        f" {round(facts['clock_offset'] * 1e6):+} ppm"
    )


class _Transmissions:
    """Where each report goes: the file, the terminal, the log and the picture."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.output = Output(options.output, seeks=False)
        self.log: Optional[IO[bytes]] = None
        self.picture: Any = None
        self.begun = self.whole = self.bytes = 0
        self._own_bytes = 0
        if options.plot:
            from .._monitor.hf_picture import HfPicture  # Matplotlib is slow to import

            self.picture = HfPicture()

    def add(self, facts: Json, payload: bytes) -> None:
        """A report of any kind."""
        if facts["event"] in ("data", "end") and (
            payload or facts.get("ended_by") == "eom"
        ):
            self.output.open().write(payload)
            self.output.open().flush()
        self.bytes += len(payload)
        self._own_bytes += len(payload)
        for line in self._lines(facts):
            tqdm.write(line, file=sys.stderr)
        if self.log:
            write_hf_line(self.log, facts, payload)
        if self.picture:
            self.picture.add(facts)

    def _lines(self, facts: Json) -> list[str]:
        name = f"{facts['waveform']} {facts['mode']}"
        when = f"At {facts['seconds']:.1f} s:"
        if facts["event"] == "other_mode":
            return [f"{when} {name}, which --mode leaves out."]
        if facts["event"] == "begin":
            self.begun, self._own_bytes = self.begun + 1, 0
            sideband = ", on the other sideband" * facts["inverted"]
            joined = ", already under way" * facts["joined"]
            return [f"{when} {name}{sideband}{joined}."]
        return self._ending(facts, when) if facts["event"] == "end" else []

    def _ending(self, facts: Json, when: str) -> list[str]:
        size = f"{self._own_bytes} byte" + "s" * (self._own_bytes != 1)
        rate = facts["error_rate"]
        errors = (
            f"of {rate:.1e}"
            if rate >= LEAST_ERROR_RATE
            else f"below {LEAST_ERROR_RATE:g}"
        )
        lines = [
            f"{when} {size}, with an estimated bit error rate {errors}."
            f" {_figures(facts)}."
        ]
        faults = ["its start was missed"] * facts["joined"]
        if facts["ended_by"] in _ENDINGS:
            faults.append(_ENDINGS[facts["ended_by"]])
        if faults:
            lines.append(f"It was cut short: {', and '.join(faults)}.")
        wrong = round(facts["error_rate"] * facts["bits"])
        if wrong:
            lines.append(f"About {wrong} of its {facts['bits']} bits may be wrong.")
        self.whole += not faults and facts["error_rate"] < _GARBAGE_ERROR_RATE
        return lines


class _HfListener(gr.top_block):
    """A tuner for each sensor, and the receiver."""

    def __init__(self, options: argparse.Namespace, source: Input, sink: PduSink) -> None:
        from gnuradio import blocks  # slow to import

        super().__init__()
        band = source.bands[0]
        self.receiver = _native.hf_receiver_cb(
            options.waveform, _OWN_RATE, 0, options.mode or "", options.framing
        )
        self._taps = []
        self._files = [] if source.device else source.sources
        make = _native.tuner_fc if band.plan.real else _native.tuner_cc
        source.connect(self)
        for port, sensor in enumerate(source.sensors):
            tuner = make(*band.rates[:3], band.plan.offset + sensor.shift)
            tap = blocks.head(gr.sizeof_gr_complex, 2**62)
            if source.device:
                tuner.set_min_output_buffer(0, _BUFFER_SECONDS * _OWN_RATE)
            self.connect(sensor.port, tuner, tap, (self.receiver, port))
            self._taps.append(tap)
        self.connect(self.receiver, blocks.null_sink(1))
        self.msg_connect(self.receiver, "reports", sink, "pdus")

    def end_input(self) -> None:
        """So that the receiver gives what it holds, which stop() would lose."""
        for file in self._files:  # a pipe may give no further sample to end a tap with
            file.end()
        for tap in self._taps:
            tap.set_length(0)

    def waiting(self, samples: int, band: Band) -> bool:
        """Whether over a second of these input samples has not reached the receiver."""
        seconds = samples / band.plan.sample_rate
        return bool(seconds > self._taps[0].nitems_written(0) / _OWN_RATE + 1)


def _listen(options: argparse.Namespace, source: Input, results: _Transmissions) -> bool:
    """Returns whether the source came to its end."""
    sink = PduSink(results.add)
    listener = _HfListener(options, source, sink)
    duration = math.inf if options.duration is None else options.duration
    deadline: float = time.monotonic() + duration
    stopped = False
    heartbeat = Heartbeat(source.device) if source.device else None
    failure: Optional[DeviceError] = None
    guarded = [*source.sources, *source.surveyors, sink]
    bar = shared.progress_bar(source.length, "samples")
    with shared.interruption() as interrupted, bar:

        def go_on() -> bool:
            nonlocal deadline, stopped, failure
            samples, now = source.samples_read(), time.monotonic()
            bar.set_postfix_str(f"{results.bytes} bytes", False)
            bar.update(samples - bar.n)
            if stopped:
                return now < deadline
            try:
                if heartbeat:
                    heartbeat.check(samples, listener.waiting(samples, source.bands[0]))
            except DeviceError as error:
                failure = error
            if failure or interrupted.is_set() or now > deadline:
                deadline, stopped = now + _DRAIN_SECONDS, True
                listener.end_input()
            return True

        run_graph(
            listener,
            [block for block in guarded if isinstance(block, Guarded)],
            go_on,
            source.device.logged if source.device else None,
            _DRAIN_SECONDS,
        )
    if failure or (source.device and not stopped):
        raise failure or DeviceError("it gave no more samples")
    return not stopped


def _nothing_heard(options: argparse.Namespace, source: Input) -> list[str]:
    band = source.bands[0]
    rate = band.plan.sample_rate
    wanted = " ".join(filter(None, (options.waveform, options.mode)))
    wanted = "the three standards" if wanted == "auto" else wanted
    held, signals = advice.what_it_holds(clearest(source.sensors).survey, rate)
    lines = [f"Nothing of {wanted} was decoded at {band.describe()}.", *held]
    search = band.profile._settings.max_carrier_offset * band.plan.symbol_rate
    for signal, _ in signals:
        if not advice.may_be_hf(signal, rate):
            continue
        if abs(signal.centre * rate - band.plan.offset) > search and not options.freq:
            lines.append(f"Try: --offset={advice.rounded_centre(signal, rate)}")
        elif options.waveform != "auto":
            lines.append("Try: --waveform auto" + ", without --mode" * bool(options.mode))
    return lines


def receive_hf(options: argparse.Namespace, kind: Optional[str]) -> int:
    """Returns 1 unless there were transmissions, and all were whole."""
    # So that a wrong mode is refused before a device is opened.
    _native.hf_receiver_cb(options.waveform, _OWN_RATE, 0, options.mode or "")
    results = _Transmissions(options)
    source = (
        open_device_input(options, kind, hf_band())
        if kind
        else open_recording_input(options, hf_band())
    )
    failure: Optional[Exception] = None
    with contextlib.ExitStack() as stack:
        stack.callback(results.output.close)
        if options.log:
            results.log = stack.enter_context(open_output(options.log))
        try:
            ended = _listen(options, source, results)
        except (BlockError, DeviceError) as error:
            ended, failure = False, error
    for sensor in source.sensors:
        sensor.survey.finish()
    stopped = not (ended or source.endless or failure)
    if stopped:
        print("Stopped before the end of the recording.", file=sys.stderr)
    if not (results.bytes or results.whole or failure):
        print(*_nothing_heard(options, source), sep="\n", file=sys.stderr)
    if results.picture:
        band = source.bands[0]
        results.picture.draw(
            options.plot,
            f"{source.name}: {band.describe()}",
            band.plan,
            [(sensor.name, sensor.survey, sensor.shift) for sensor in source.sensors],
        )
    if failure:
        raise source.device.failure(failure) if source.device else failure
    return 0 if 0 < results.begun == results.whole and not stopped else 1
