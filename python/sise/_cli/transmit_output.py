# SPDX-License-Identifier: GPL-3.0-or-later
"""Where tx sends to: a recording or a device."""

import argparse
import contextlib
import shutil
import sys
import tempfile
from pathlib import Path
from typing import IO, Any, Callable, Iterable, NamedTuple, Optional

import numpy as np
from gnuradio import blocks, gr

from .. import _native
from .._files.output import require_distinct, require_writable
from .._files.recordings import AUDIO, RAW_AUDIO, format_of
from .._files.writer import RecordingWriter, holds_whole_rates, written_files
from .._link.airtime import Airtime
from .._link.profile import link_profile
from .._link.streams import BlockError, FunctionSink, IteratorSource, held_open, run_graph
from .._radio.device import Device, DeviceError
from .._radio.usrp import EVENTS_PORT, Events
from .._radio.watch import Playout
from .._types import Array
from . import options as shared
from .band import (
    Band,
    chosen_symbol_rate,
    has_audio_carrier,
    names_symbol_rate,
    place_signal,
)
from .radio import audio_band, open_device

# What a format that must have a sample rate is labelled with, when none is known.
_NOMINAL_RATES = {"wav": 1e6, "sigmf": 1e6, "flac": 48e3, "ogg": 48e3}


class Modem(NamedTuple):
    """A block from payloads to samples at 0 Hz."""

    block: Any
    profile: link_profile
    """Of those samples."""
    airtime: Airtime
    length_tag: str = "packet_len"
    """Empty if the payloads are one stream."""


class Sending(NamedTuple):
    """What is to be sent."""

    profile: link_profile
    payloads: Iterable[Array]
    bursts: Optional[int]
    """None if it repeats for ever."""
    modem: Callable[[Band], Modem]
    summary: Callable[[Band, Airtime, int], str]
    """Of so many bursts."""


def seekable(path: Path, stack: contextlib.ExitStack) -> IO[bytes]:
    """The file, or a copy of a stream."""
    file = sys.stdin.buffer if str(path) == "-" else stack.enter_context(open(path, "rb"))
    # Files such as those in /proc have contents, but no size.
    if str(path) != "-" and path.is_file() and path.stat().st_size > 0:
        return file
    copy = stack.enter_context(tempfile.TemporaryFile())
    shutil.copyfileobj(file, copy)
    return copy


def _band_of_recording(
    options: argparse.Namespace, profile: link_profile, kind: str
) -> Band:
    if options.iq and kind in RAW_AUDIO:
        raise ValueError(
            f"--iq does not apply: {kind} is audio. For IQ, use ci16 or cf32"
        )
    if options.freq is not None and kind != "sigmf":
        raise ValueError(f"--freq does not apply: {kind} cannot store it, as sigmf can")
    if options.channel is not None:
        raise ValueError("--channel does not apply: the recording gets one channel")
    audio_profile = has_audio_carrier(profile) and kind in AUDIO and not options.iq
    if options.real or audio_profile or kind in RAW_AUDIO:
        return audio_band(options, profile)
    rate, symbol_rate = options.rate, chosen_symbol_rate(options, profile, None)
    if not (rate or options.offset):
        ratio = options.samples_per_symbol or profile.samples_per_symbol
        rate = symbol_rate * ratio if symbol_rate else _NOMINAL_RATES.get(kind)
    if rate and holds_whole_rates(kind):
        rate = max(1, round(rate))
    return place_signal(options, profile, rate, False, options.offset)


class _Sender(gr.top_block):
    """From payloads to samples in a band."""

    def __init__(
        self, payloads: Iterable[Array], modem: Modem, band: Band, padding: int = 0
    ) -> None:
        super().__init__()
        self.airtime = modem.airtime
        self.source = IteratorSource(
            self.airtime.noted(payloads), np.uint8, modem.length_tag
        )
        make = _native.upconverter_cf if band.plan.real else _native.upconverter_cc
        self.upconverter = make(modem.profile, *band.rates[1:], padding)
        self._modem = modem.block
        self.connect(self.source, self._modem, self.upconverter)


def counted(number: int, thing: str) -> str:
    """With the plural's s."""
    return f"{number} {thing}{'s' * (number != 1)}"


def _record(options: argparse.Namespace, message: Sending) -> int:
    kind = format_of(options.output, options.format)
    band = _band_of_recording(options, message.profile, kind)
    plan = band.plan
    require_writable(*written_files(options.output, kind))
    require_distinct(options.file, *written_files(options.output, kind))
    sender = _Sender(message.payloads, message.modem(band), band)
    writer = RecordingWriter(
        options.output,
        kind,
        plan.sample_rate if band.in_hertz else None,
        None if options.freq is None else options.freq - plan.offset,
        plan.samples_per_symbol,
        plan.offset,
        plan.real,
    )
    bar = shared.progress_bar(message.bursts, "bursts")
    with writer, shared.interruption() as interrupted, bar:
        sink = FunctionSink(writer.write, np.float32 if plan.real else np.complex64)
        sender.connect(sender.upconverter, sink)

        def go_on() -> bool:
            bar.update(sender.upconverter.packets() - bar.n)
            return not interrupted.is_set()

        run_graph(sender, [sender.source, sink], go_on)
    bursts = sender.airtime.bursts(writer.samples)
    print(message.summary(band, sender.airtime, bursts), file=sys.stderr)
    if writer.clipped:
        print(
            f"{writer.clipped} values were clipped; lower --amplitude.", file=sys.stderr
        )
    return 130 if interrupted.is_set() and options.repeat else 0


def _connect_device(sender: _Sender, device: Device) -> Optional[Events]:
    sender.connect(sender.upconverter, (device.block, device.ports[0]))
    for unused in device.unused_ports:
        sender.connect(blocks.null_source(gr.sizeof_float), (device.block, unused))
    if not device.acknowledges:
        return None
    events = Events()
    sender.msg_connect(device.block, EVENTS_PORT, events, EVENTS_PORT)
    return events


def _troubles(events: Events, bursts: Optional[int]) -> list[str]:
    """`bursts` is how many must have been acknowledged, if that is known."""
    lines = []
    if events.underruns or events.lost_packets:
        lines.append(
            f"The USRP reported {counted(events.underruns, 'underrun')} and"
            f" {counted(events.lost_packets, 'lost packet')}, each of which spoils a"
            " burst. Lower --rate, or fill the gaps with --repeat."
        )
    if bursts and events.acknowledged < bursts:
        lines.append(
            f"The USRP acknowledged only {events.acknowledged} of {bursts} bursts."
        )
    return lines


def _transmit(options: argparse.Namespace, kind: str, message: Sending) -> int:
    profile = message.profile
    device, asked = open_device(options, kind, profile)
    band = asked.at(device.rate)
    if (
        kind == "usrp"
        and device.rate != asked.plan.sample_rate
        and not names_symbol_rate(options, profile)
    ):
        # As a flowgraph does that feeds the radio directly, so that its twin can listen.
        band = asked.at(device.rate, device.rate / asked.plan.samples_per_symbol)
        print(
            (
                "If the receiver hears nothing, give it --symbol-rate"
                f" {band.plan.symbol_rate:.10g}."
            ),
            file=sys.stderr,
        )
    sender = _Sender(
        held_open(message.payloads), message.modem(band), band, device.padding
    )
    events = _connect_device(sender, device)
    playout = Playout(device, sender.upconverter, events, sender.airtime)
    bar = shared.progress_bar(message.bursts, "bursts")
    with shared.interruption() as interrupted, bar:

        def go_on() -> bool:
            finished = playout.finished(message.bursts)
            bar.update(max(0, playout.sent() - bar.n))
            return not (finished or interrupted.is_set())

        try:
            if run_graph(sender, [sender.source], go_on, device.logged):
                raise DeviceError("it took no more samples")
        except (BlockError, DeviceError) as error:
            of = f" of {message.bursts}" if message.bursts else ""
            raise device.failure(error, f" after {playout.sent()}{of} bursts") from error
    expected = None if interrupted.is_set() else message.bursts
    troubles = _troubles(events, expected) if events else []
    if not (events and expected and events.acknowledged < expected):
        print(
            message.summary(band, sender.airtime, expected or playout.sent()),
            file=sys.stderr,
        )
    for line in troubles:
        print(line, file=sys.stderr)
    return 130 if interrupted.is_set() and options.repeat else int(bool(troubles))


def send(options: argparse.Namespace, kind: Optional[str], message: Sending) -> int:
    """To that kind of device, or else to the recording. Returns the exit status."""
    return _transmit(options, kind, message) if kind else _record(options, message)
