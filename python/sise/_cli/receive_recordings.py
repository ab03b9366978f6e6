# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings, and their channels, as the sensors of rx."""

import argparse
import itertools
import sys
from typing import Iterator, Optional

from .._files.byte_stream import is_standard_stream
from .._files.output import require_distinct
from .._files.samples import CHUNK_SAMPLES, Recording
from .._link.profile import MAX_SENSORS, link_profile
from .._link.streams import IteratorSource
from .._monitor.survey import Survey, loudest_channels
from .._types import Array
from . import receive_alike as alike
from .advice import what_it_holds
from .band import Band, open_stored, place_signal
from .receive_input import Input, Sensor, item_type

# Read ahead to choose channels, or to explain a refusal: six minutes of audio.
_PREVIEW_CHUNKS = (1 << 24) // CHUNK_SAMPLES


def _require_channels(options: argparse.Namespace, recordings: list[Recording]) -> None:
    for stored in recordings:
        if max(options.channel or (0,)) >= stored.channels:
            hint = "; --real takes two for audio" * (
                stored.parts == 2 and not stored.real_is_known
            )
            raise ValueError(
                f"--channel must be below {stored.channels} for {stored.path}{hint}"
            )
    count = sum(len(options.channel or range(stored.channels)) for stored in recordings)
    if len(recordings) > 1 and count > MAX_SENSORS:
        hint = "; --channel picks from each recording" * (count > len(recordings))
        raise ValueError(f"these are {count} sensors; the limit is {MAX_SENSORS}{hint}")


def _choose_channels(
    options: argparse.Namespace, stored: Recording, band: Band
) -> list[int]:
    if options.channel or stored.channels <= MAX_SENSORS:
        return list(options.channel or range(stored.channels))
    channels, why = list(range(MAX_SENSORS)), f"first {MAX_SENSORS}"
    if not stored.stream:
        plan = band.plan
        channels = (
            loudest_channels(
                itertools.islice(stored.columns(), _PREVIEW_CHUNKS * 16),
                plan.offset / plan.sample_rate,
                plan.occupied / plan.sample_rate,
                MAX_SENSORS,
            )
            or channels
        )
        why = f"{MAX_SENSORS} loudest in the signal's band"
    print(
        (
            f"Listening to channels {','.join(map(str, channels))} of 0 to"
            f" {stored.channels - 1}, the {why}; see --channel."
        ),
        file=sys.stderr,
    )
    return channels


def _explained(
    error: ValueError, stored: Recording, channel: int, rate: Optional[float]
) -> ValueError:
    """With what the recording holds, from which the remedy often follows."""
    if stored.stream:
        return error
    survey = Survey(stored.real)
    for chunk in itertools.islice(stored.chunks(channel=channel), _PREVIEW_CHUNKS):
        survey.add(chunk)
    survey.finish()
    lines, flags = what_it_holds(survey, rate)
    tries = [f"Try: {text}" for _, text in flags if rate]
    return ValueError("\n".join([str(error), *lines, *tries]))


def _place(
    options: argparse.Namespace, profile: link_profile, recordings: list[Recording]
) -> list[Band]:
    """The signal in each recording."""
    rate, ratio = alike.shared_rate(recordings), alike.shared_ratio(options, recordings)
    offsets = alike.signal_offsets(options, profile, recordings)
    bands: list[Band] = []
    for stored, offset in zip(recordings, offsets):
        try:
            bands.append(place_signal(options, profile, rate, stored.real, offset, ratio))
        except ValueError as error:
            if not bands:
                channel = (options.channel or (0,))[0]
                raise _explained(error, stored, channel, rate) from error
            raise ValueError(
                f"{stored.path} cannot be tuned like {recordings[0].path}, since the"
                f" signal lies {offset:.12g} Hz from its centre: {error}"
            ) from error
        if offset != offsets[0]:
            print(
                f"In {stored.path} the signal is taken at an offset of {offset:.12g} Hz.",
                file=sys.stderr,
            )
    if bands[0].in_hertz and not rate:
        print(f"Assuming {bands[0].describe()}; see --rate.", file=sys.stderr)
    return bands


def _sensors(
    stored: Recording, channels: list[int], shift: float, alone: bool
) -> list[Sensor]:
    """They share one source, so that the recording is read once."""

    def surveyed() -> Iterator[Array]:
        for chunk in stored.columns():
            for sensor in sensors:
                sensor.survey.add(chunk[:, sensor.channel])
            yield chunk if channels == [*range(stored.channels)] else chunk[:, channels]
        for sensor in sensors:
            sensor.ended = True

    source = IteratorSource(surveyed(), item_type(stored.real), outputs=len(channels))
    # Each call of a Python block costs as much as thousands of samples.
    source.set_min_noutput_items(CHUNK_SAMPLES)
    sensors = []
    for port, channel in enumerate(channels):
        source.set_min_output_buffer(port, 2 * CHUNK_SAMPLES)
        name = f"channel {channel}"
        if not alone:
            file = "standard input" if is_standard_stream(stored.path) else stored.path
            name = f"{file} {name}" if stored.channels > 1 else str(file)
        sensors.append(Sensor(name, channel, (source, port), Survey(stored.real), shift))
    return sensors


def open_recording_input(options: argparse.Namespace, profile: link_profile) -> Input:
    """Every channel of every recording, unless --channel picks some."""
    alike.require_separate_streams(options.recording)
    recordings = [open_stored(options, profile, path) for path in options.recording]
    for named, stored in zip(options.recording, recordings):
        for path in (*stored.files, named):
            require_distinct(path, options.output, options.log, options.plot)
    alike.require_one_kind(recordings)
    _require_channels(options, recordings)
    bands = _place(options, profile, recordings)
    sensors = []
    for stored, band in zip(recordings, bands):
        channels = _choose_channels(options, stored, band)
        shift = band.plan.offset - bands[0].plan.offset
        sensors += _sensors(stored, channels, shift, len(recordings) == 1)
    others = f" and {len(recordings) - 1} more" * (len(recordings) > 1)
    return Input(options.recording[0].name + others, sensors, bands[:1], recordings)
