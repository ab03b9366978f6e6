# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx listens to: its sensors, and those of a device."""

import argparse
import contextlib
import dataclasses
from typing import Any, Optional

import numpy as np
from gnuradio import gr

from .. import _native
from .._files.samples import Recording
from .._link.profile import link_profile
from .._link.streams import FunctionSink
from .._monitor.survey import Survey
from .._radio.device import Device
from .._radio.usrp import divided_clocks
from .band import Band, names_symbol_rate
from .radio import open_device

# Less rounding than this is within what the receiver allows two clocks to differ by.
_SAME_RATE = 2e-5
# A device's buffer rides out the pauses of the Python blocks that read it.
_BUFFER_SECONDS = 0.25
_LARGEST_BUFFER = 1 << 22


@dataclasses.dataclass
class Sensor:
    """One channel of a recording or a device."""

    name: str
    channel: int
    port: tuple[Any, int]
    """That its samples leave by."""
    survey: Survey
    shift: float = 0
    """The signal's offset in it, less that in the first sensor, in Hz."""
    ended: bool = False
    """Whether its recording has been read to the end."""


@dataclasses.dataclass
class Input:
    """Sensors on one clock, and where the signal may be in the first."""

    name: str
    sensors: list[Sensor]
    bands: list[Band]
    """The likeliest first."""
    recordings: list[Recording] = dataclasses.field(default_factory=list)
    device: Optional[Device] = None
    surveyors: list[FunctionSink] = dataclasses.field(default_factory=list)
    """One for each sensor of a device. A recording is surveyed as it is read."""

    @property
    def sources(self) -> list[Any]:
        """The blocks, each once."""
        return [*dict.fromkeys(sensor.port[0] for sensor in self.sensors)]

    @property
    def endless(self) -> bool:
        """Whether only the receiver can end it."""
        return self.device is not None or any(r.stream for r in self.recordings)

    @property
    def length(self) -> Optional[int]:
        """Of the longest recording, if that is known."""
        known = [r.samples for r in self.recordings if r.samples is not None]
        return max(known) if known and len(known) == len(self.recordings) else None

    def samples_read(self) -> int:
        """From the sensor that is furthest on."""
        return int(max(block.nitems_written(0) for block in self.sources))

    def connect(self, graph: gr.top_block) -> None:
        """All but the receiver."""
        for sensor, surveyor in zip(self.sensors, self.surveyors):
            graph.connect(sensor.port, surveyor)
        if self.device:
            for port in self.device.unused_ports:
                graph.connect((self.device.block, port), _native.discard(gr.sizeof_float))


def item_type(real: bool) -> Any:
    """Of a stream's samples."""
    return np.float32 if real else np.complex64


def open_device_input(
    options: argparse.Namespace, kind: str, profile: link_profile
) -> Input:
    """With no symbol rate named, it is a share of a rate that the sender has rounded."""
    device, asked = open_device(options, kind, profile)
    rate = asked.plan.sample_rate
    senders = [rate]
    if kind != "audio" and not names_symbol_rate(options, profile):
        for rounded in (device.rate, *divided_clocks(rate)):
            if all(abs(rounded / other - 1) > _SAME_RATE for other in senders):
                senders.append(rounded)
    ratio = asked.plan.samples_per_symbol
    bands = [asked.at(device.rate)]
    for rounded in senders[1:]:
        with contextlib.suppress(ValueError):  # it would not fit
            bands.append(asked.at(device.rate, rounded / ratio))
    buffer = min(round(_BUFFER_SECONDS * device.rate), _LARGEST_BUFFER)
    for port in range(max(device.ports) + 1):
        device.block.set_min_output_buffer(port, buffer)
    sensors = [
        Sensor(f"channel {channel}", channel, (device.block, port), Survey(device.real))
        for channel, port in zip(options.channel or (0,), device.ports)
    ]
    surveyors = [FunctionSink(s.survey.add, item_type(device.real)) for s in sensors]
    return Input(device.name, sensors, bands, device=device, surveyors=surveyors)
