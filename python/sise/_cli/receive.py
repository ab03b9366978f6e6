# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_sise rx."""

import argparse
import collections
import contextlib
import sys
from pathlib import Path
from typing import IO, Any, Optional

from .._files.byte_stream import is_standard_stream
from .._files.output import open_output, require_picture, require_writable
from .._link.profile import MAX_CARRIER_OFFSET, MAX_SENSORS, link_profile
from .._link.streams import BlockError
from .._link.transfer import Assembler, Output
from .._monitor.fates import DECODED, DELIVERED, FATES
from .._monitor.log import write_line
from .._radio.device import DeviceError
from .._types import Json
from . import options as shared
from . import receive_report as report
from .band import Band, add_band_options, add_reading_options
from .hf_options import add_hf_options, uses_waveform
from .radio import add_radio_options, device_kind
from .receive_graph import Listener, listen
from .receive_hf import receive_hf
from .receive_input import Input, open_device_input
from .receive_recordings import open_recording_input
from .receive_sensors import SensorTally, early_ends


def add_options(parser: argparse.ArgumentParser) -> None:
    """The command's options."""
    add = parser.add_argument
    add(
        "recording",
        type=Path,
        nargs="*",
        help=(
            "to receive from; - for standard input. Several, and their channels, are"
            f" combined as up to {MAX_SENSORS} sensors on one clock"
        ),
    )
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="- for standard output",
    )
    add_reading_options(parser)
    add(
        "--plot",
        type=Path,
        metavar="PICTURE",
        help="draw the spectrum, the echoes, the constellation and each burst's fate",
    )
    add(
        "--log",
        type=Path,
        metavar="FILE",
        help="write a JSON line for each burst or report; - for standard output",
    )
    add(
        "--max-carrier-offset",
        type=shared.number(0, MAX_CARRIER_OFFSET),
        metavar="CYCLES",
        help=(
            "to search, in cycles a symbol (default: the profile's, 0.05 or 5 %% of the"
            " symbol rate)"
        ),
    )
    add("--receiver", metavar="NAME", help="instead of the profile's")
    add("--effort", type=shared.number(1, 1e9), help="instead of the profile's")
    add(
        "--duration",
        type=shared.number(0, 1e9),
        metavar="SECONDS",
        help=(
            "stop after this long by the clock; a device or a pipe also stops when the"
            " file is whole"
        ),
    )
    add(
        "--live",
        action="store_true",
        help="a radio feeds the pipe, so give up sooner on bursts while others back up",
    )
    shared.add_worker_options(parser, cluster=False)
    add_hf_options(parser, sending=False)
    add_band_options(parser)
    add_radio_options(parser)


def _check_outputs(options: argparse.Namespace) -> None:
    files = [path for path in (options.output, options.log, options.plot) if path]
    if sum(map(is_standard_stream, files)) > 1:
        raise ValueError("only one of -o and --log can be standard output")
    require_picture(options.plot)
    require_writable(*(path for path in files if not is_standard_stream(path)))


class _Results:
    """Where each burst goes: the file, the tallies, the log and the picture."""

    def __init__(self, options: argparse.Namespace, profile: link_profile) -> None:
        raw = options.raw or not profile._settings.length_field
        self.output = Output(options.output, seeks=not raw)
        self.file = None if raw else Assembler(self.output, profile.frame_bytes)
        self.tallies: dict[str, report.Tally] = collections.defaultdict(report.Tally)
        self.log: Optional[IO[bytes]] = None
        self.picture: Any = None
        if options.plot:
            from .._monitor.picture import Picture  # Matplotlib is slow to import

            self.picture = Picture(profile)

    def add(self, facts: Json, payload: bytes) -> None:
        """A burst of any fate."""
        self.tallies[facts["fate"]].add(facts)
        if facts["fate"] in DELIVERED and self.file:
            self.file.add(payload)
        elif facts["fate"] in DELIVERED:
            self.output.open().write(payload)
            self.output.open().flush()
        if self.log:
            write_line(self.log, facts, payload)
        if self.picture:
            self.picture.add(facts)

    def count(self, *fates: str) -> int:
        """Bursts so far."""
        return sum(self.tallies[fate].bursts for fate in fates)

    def is_complete(self) -> bool:
        """Whether a numbered file has every frame."""
        return self.file is not None and self.file.complete

    def progress(self) -> str:
        """For the progress bar."""
        fate = report.delivered_fate(self.tallies)
        return f"{self.count(fate)} {fate}, {self.count('failed')} failed"


def _summary(
    options: argparse.Namespace,
    source: Input,
    band: Band,
    results: _Results,
    by_sensor: SensorTally,
    whole: bool,
    stopped: bool,
) -> list[str]:
    found_any = results.count(*FATES) > 0
    lines = report.burst_lines(results.tallies, band) if found_any else []
    lines += by_sensor.lines() + early_ends(source.sensors)
    if band is not source.bands[0]:
        lines.append(
            "The sender's radio had rounded its rate, to"
            f" {band.plan.symbol_rate:.10g} Bd."
        )
    if stopped and not whole:
        lines.append("Stopped before the end of the recording.")
    if found_any and not results.count(*DECODED):
        lines.append("The input begins or ends within each burst, or has lost samples.")
    elif not results.count(*DELIVERED):
        lines += report.nothing_decoded(options, source, band, found_any)
    if not whole:  # or else the file's CRC has overruled any estimate
        lines += results.tallies["unchecked"].doubts()
    if results.file and found_any:
        lines += report.file_verdict(results.file, whole, options.output)
    elif results.count(*DELIVERED):
        fate = report.delivered_fate(results.tallies)
        name = "Standard output" if is_standard_stream(options.output) else options.output
        lines.append(f"{name} has the {fate} payloads, one after another.")
    return lines


def run(options: argparse.Namespace) -> int:
    """Returns 1 if anything is missing, or is garbage."""
    kind = device_kind(options, next(iter(options.recording), None))
    if uses_waveform(options):
        _check_outputs(options)
        return receive_hf(options, kind)
    keys = ("receiver", "effort", "max_carrier_offset")
    profile = link_profile(
        options.profile,
        **{k: getattr(options, k) for k in keys if getattr(options, k) is not None},
    )
    _check_outputs(options)
    results = _Results(options, profile)
    source = (
        open_device_input(options, kind, profile)
        if kind
        else open_recording_input(options, profile)
    )
    if options.live and not source.endless:
        raise ValueError("--live is for a pipe; a file waits for the receiver")
    by_sensor = SensorTally(source.sensors)

    def take(facts: Json, payload: bytes) -> None:
        by_sensor.add(facts)
        results.add(facts, payload)
        # The survey serves the picture, a comparison of sensors, and advice if all fails.
        if facts["fate"] in DELIVERED and not options.plot and len(source.sensors) == 1:
            source.sensors[0].survey.counts_only = True

    listener = Listener(options, source, take)
    failure: Optional[Exception] = None
    with contextlib.ExitStack() as stack:
        stack.callback(results.output.close)
        if options.log:
            results.log = stack.enter_context(open_output(options.log))
        try:
            ended = listen(
                options, source, listener, results.is_complete, results.progress
            )
            failure = (
                DeviceError("it gave no more samples")
                if ended and source.device
                else None
            )
        except (BlockError, DeviceError) as error:
            ended, failure = False, error
        listener.decide()
        stopped = not (ended or source.endless)
        lost = (
            results.count("failed", "cut")
            or listener.chosen.receiver.dropped()
            or results.tallies["unchecked"].garbage
            or stopped
            or failure
        )
        whole = (
            results.file.finish()
            if results.file
            else results.count(*DELIVERED) > 0 and not lost
        )

    for sensor in source.sensors:
        sensor.survey.finish()
    branch = listener.chosen
    if failure is None or results.count(*FATES):
        print(
            *_summary(options, source, branch.band, results, by_sensor, whole, stopped),
            sep="\n",
            file=sys.stderr,
        )
    if results.picture:
        results.picture.draw(
            options.plot,
            f"{source.name}: {branch.band.describe()}",
            branch.band.plan,
            branch.band.in_hertz,
            [(sensor.name, sensor.survey, sensor.shift) for sensor in source.sensors],
            branch.constellations.by_fate,
        )
    if failure and not whole:
        raise source.device.failure(failure) if source.device else failure
    return 0 if whole else 1
