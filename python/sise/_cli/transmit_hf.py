# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_sise tx --waveform."""

import argparse
import contextlib
import itertools
import sys

import numpy as np

from .. import _native
from .._link.airtime import Airtime
from .band import Band
from .hf_options import hf_band
from .transmit_output import Modem, Sending, counted, seekable

# Seven hours at the highest rate.
_MOST_BYTES = 40 << 20
# Of a tagged packet, which is 116 minutes.
_MOST_PACKET_SAMPLES = 1 << 25
_MARKER_BITS = 32
# Ones in as many bits after the marker, up to which they pass for the flush.
_FLUSH_ONES = 4


def _check_marker(name: object, message: bytes) -> None:
    """The standards have no escape for the bits that end a message."""
    marker = np.unpackbits(np.array([_native.end_of_message], ">u4").view(np.uint8))
    bits = np.unpackbits(np.frombuffer(message, np.uint8), bitorder="little").tobytes()
    pattern, found = marker.tobytes(), -1
    while (place := bits.find(pattern, found + 1)) >= 0:
        found = place
        after = (bits[place + _MARKER_BITS : place + 2 * _MARKER_BITS] + pattern)[
            :_MARKER_BITS
        ]
        if sum(after) <= _FLUSH_ONES:
            raise ValueError(
                f"{name} holds the end-of-message marker at byte {place // 8}, where any"
                " receiver would stop; use --framing start-stop at both ends"
            )
    if found >= 0:
        print(
            (
                f"{name} holds the end-of-message marker at byte {found // 8}, where"
                " another modem may stop."
            ),
            file=sys.stderr,
        )


def _read_message(options: argparse.Namespace, stack: contextlib.ExitStack) -> bytes:
    file = seekable(options.file, stack)
    file.seek(0)
    message = file.read(_MOST_BYTES + 1)
    if not 0 < len(message) <= _MOST_BYTES:
        problem = "is over 40 MiB; split it" if message else "is empty"
        raise ValueError(f"{options.file} {problem}")
    place = _native.first_unsendable(options.framing, message)
    if place is not None:
        raise ValueError(
            f"ITA2 has no character for {message[place : place + 1]!r}, at byte"
            f" {place} of {options.file}; use --framing start-stop"
        )
    if options.framing == "sync":
        _check_marker(options.file, message)
    return message


def hf_sending(options: argparse.Namespace, stack: contextlib.ExitStack) -> Sending:
    """The file as one transmission, as often as asked."""
    if options.mode is None:
        modes = ", ".join(_native.serial_modes(options.waveform))
        raise ValueError(f"--waveform {options.waveform} needs --mode, one of {modes}")
    profile = hf_band()
    ratio = profile.samples_per_symbol
    own_rate = ratio * profile._settings.symbol_rate
    core = _native.serial_modulator(
        options.waveform, options.mode, options.framing, options.amplitude, ratio
    )
    message = _read_message(options, stack)
    samples = core.samples_for(message)
    streamed = samples > _MOST_PACKET_SAMPLES
    if streamed and (options.repeat != 1 or options.output is None):
        raise ValueError(
            f"{options.file} would last {samples / own_rate / 60:.0f} minutes, and a"
            " device or --repeat takes 116 at a time; split it"
        )

    def modem(band: Band) -> Modem:
        block = _native.hf_transmitter_bc(
            options.waveform, core.mode, own_rate, 0, options.framing, options.amplitude
        )
        airtime = Airtime(profile, band.plan.samples_per_symbol, samples)
        return Modem(block, profile, airtime, "" if streamed else "packet_len")

    def summary(band: Band, _: Airtime, sent: int) -> str:
        what = f"{options.waveform} {core.mode}"
        if sent != options.repeat:
            return f"Stopped after {counted(sent, 'whole transmission')} of {what}."
        times = f" {sent} times" * (sent > 1)
        return (
            f"Sent {len(message)} bytes{times} as {what},"
            f" {sent * samples / own_rate:.4g} s in all: {band.describe()}."
        )

    payload = np.frombuffer(message, np.uint8)
    payloads = (
        itertools.repeat(payload, options.repeat)
        if options.repeat
        else itertools.repeat(payload)
    )
    return Sending(profile, payloads, options.repeat or None, modem, summary)
