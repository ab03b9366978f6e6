# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_sise tx."""

import argparse
import contextlib
import functools
import itertools
from pathlib import Path
from typing import IO, Iterable, Iterator, NamedTuple, Optional, Union

import numpy as np

from .._files.byte_stream import is_standard_stream
from .._link import transfer
from .._link.airtime import Airtime
from .._link.ends import burst_transmitter
from .._link.file_frames import frame_count
from .._link.header import code_text
from .._link.profile import MAX_SAMPLES_PER_SYMBOL, link_profile
from .._link.repair import MAX_PERCENT
from .._types import Array
from . import options as shared
from .band import Band, add_band_options, add_format_option
from .hf_options import add_hf_options, uses_waveform
from .radio import add_radio_options, device_kind
from .transmit_hf import hf_sending
from .transmit_output import Modem, Sending, counted, seekable, send


def add_options(parser: argparse.ArgumentParser) -> None:
    """The command's options."""
    add = parser.add_argument
    add("file", type=Path, help="to send; - for standard input")
    add("-o", "--output", type=Path, metavar="RECORDING", help="- for standard output")
    add_format_option(add, "--format", "recording")
    add(
        "--amplitude",
        type=shared.number(1e-6, 1),
        default=0.9,
        help="the peak, as a share of full scale (default: 0.9)",
    )
    add(
        "--repeat",
        type=shared.whole(0),
        default=1,
        metavar="N",
        help="send the file this often, so that gaps get filled; 0 until Ctrl-C",
    )
    for flag, example in (("--modulation", "16qam"), ("--code", "nr:3/4")):
        add(
            flag,
            metavar="NAME",
            help=f"such as {example}, with a profile that has a header; rx needs no flag",
        )
    add(
        "--repair",
        type=shared.number(0, MAX_PERCENT),
        default=0,
        metavar="PERCENT",
        help="add this share of repair frames, each of which can replace a lost frame",
    )
    add_hf_options(parser, sending=True)
    add_band_options(parser)
    add_radio_options(parser)


def _payloads(
    file: IO[bytes], profile: link_profile, raw: bool, repair: Iterable[bytes]
) -> Iterator[bytes]:
    if not raw:
        pad = not profile._settings.header_repeats
        return itertools.chain(
            transfer.split_file(file, profile.frame_bytes, pad), repair
        )
    file.seek(0)
    return iter(lambda: file.read(profile.frame_bytes), b"")


class _Message(NamedTuple):
    size: int
    bursts: Optional[int]
    """None if it repeats for ever."""
    payloads: Iterable[Array]
    repair_bursts: int
    """Of `bursts`."""


def _repair_frames(
    percent: float, file: IO[bytes], profile: link_profile, stack: contextlib.ExitStack
) -> Union[transfer.RepairFrames, tuple[()]]:
    if not percent:
        return ()
    frames = transfer.RepairFrames(file, profile.frame_bytes, percent)
    return stack.enter_context(contextlib.closing(frames))


def _open_message(
    options: argparse.Namespace, profile: link_profile, stack: contextlib.ExitStack
) -> _Message:
    raw = options.raw or not profile._settings.length_field
    if raw and options.repair:
        cause = "--raw" if options.raw else "a profile without a length field"
        raise ValueError(f"--repair needs numbered frames, and {cause} sends none")
    bits = profile._settings.frame_bits
    file = seekable(options.file, stack)
    size = file.seek(0, 2)
    frames = (
        -(-size // profile.frame_bytes) if raw else frame_count(size, profile.frame_bytes)
    )
    if frames == 0:
        raise ValueError(f"{options.file} is empty, so --raw has nothing to send")
    repair = _repair_frames(options.repair, file, profile, stack)
    if bits % 8 and any(
        len(payload) == profile.frame_bytes and payload[-1] & 0xFF >> bits % 8
        for payload in _payloads(file, profile, raw, repair)
    ):
        raise ValueError(
            f"a frame of {bits} bits has no room for the low {-bits % 8} bits of each"
            f" {profile.frame_bytes} bytes, and in {options.file} they are not all 0"
        )
    first = _payloads(file, profile, raw, repair)
    rounds = range(1, options.repeat) if options.repeat else itertools.count()
    again = (_payloads(file, profile, raw, repair) for _ in rounds)
    payloads = itertools.chain(first, itertools.chain.from_iterable(again))
    arrays = (np.frombuffer(payload, np.uint8) for payload in payloads)
    bursts = (frames + len(repair)) * options.repeat or None
    return _Message(size, bursts, arrays, len(repair) * options.repeat)


def _modem(amplitude: float, band: Band) -> Modem:
    profile = band.profile
    # Where it can, the pulse is made at the stream's own rate, and passes unchanged.
    ratio = round(band.plan.samples_per_symbol, 9)
    if ratio in range(2, MAX_SAMPLES_PER_SYMBOL + 1) and not profile._has_own_pulse:
        profile = link_profile(profile, samples_per_symbol=int(ratio))
    block = burst_transmitter(profile, True, amplitude)
    return Modem(block, profile, Airtime(profile, ratio))


def _summary(message: _Message, band: Band, airtime: Airtime, bursts: int) -> str:
    longest, alike = airtime.longest(bursts)
    sent = (
        counted(bursts, "burst") + f" of {'' if alike else 'up to '}{longest:.0f} samples"
    )
    if bursts != message.bursts:
        return f"Stopped after {sent}" + (
            f", of {message.bursts}." if message.bursts else "."
        )
    sent += f", {message.repair_bursts} of them for repair" * bool(message.repair_bursts)
    if band.in_hertz:
        seconds = airtime.samples(bursts) / band.plan.sample_rate
        return (
            f"Sent {message.size} bytes in {sent}, {seconds:.3g} s in all:"
            f" {band.describe()}."
        )
    return f"Sent {message.size} bytes in {sent}, at {band.describe()}."


def _chosen_profile(options: argparse.Namespace) -> link_profile:
    profile = link_profile(options.profile)
    chosen = {
        key: code_text(getattr(options, key))
        for key in ("modulation", "code")
        if getattr(options, key) is not None
    }
    if not chosen:
        return profile
    if not profile._settings.header_repeats:
        raise ValueError(
            f"--{min(chosen)} needs a profile with a header, such as flex; the bursts of"
            f" {options.profile} cannot tell the receiver of it"
        )
    alphabet, code = profile._settings.listed_choice(
        chosen.get("modulation", ""), chosen.get("code", "")
    )
    return link_profile(profile, modulation=alphabet, code=code.partition(":crc")[0])


def _burst_sending(options: argparse.Namespace, stack: contextlib.ExitStack) -> Sending:
    profile = _chosen_profile(options)
    message = _open_message(options, profile, stack)
    return Sending(
        profile,
        message.payloads,
        message.bursts,
        functools.partial(_modem, options.amplitude),
        functools.partial(_summary, message),
    )


def run(options: argparse.Namespace) -> int:
    """Sends, and says how much. Returns 1 if a device has spoilt or lost any."""
    kind = device_kind(options, options.output)
    if kind and len(options.channel or ()) > 1:
        raise ValueError("tx sends on one channel; give --channel one number")
    if options.repeat == 0 and not kind and not is_standard_stream(options.output):
        raise ValueError("--repeat 0 would fill the disk; use it with a device or -o -")
    prepare = hf_sending if uses_waveform(options) else _burst_sending
    with contextlib.ExitStack() as stack:
        status = send(options, kind, prepare(options, stack))
    return status
