# SPDX-License-Identifier: GPL-3.0-or-later
"""A JSON line for each burst, or for each of an HF receiver's reports."""

import json
import math
from typing import IO

import numpy as np

from .._link.streams import taps_of
from .._types import Json
from .fates import DELIVERED

FORMAT = "gr-sise-burst"
VERSION = 1
HF_FORMAT = "gr-sise-hf"
HF_VERSION = 1
_HF_ARRAYS = ("symbols", "delay_profile")
_COPIED = (
    "snr_db",
    "carrier_offset",
    "carrier_offset_hz",
    "clock_offset",
    "inverted",
    "crc_ok",
    "error_rate",
    "iterations",
    "receiver",
    "header_ok",
    "modulation",
    "code",
    "best_modulation",
    "best_code",
    "hurried",
)


def _delay_spread(facts: Json) -> float:
    """The rms width of the taps' power, in symbols. The pulse has about 0.3."""
    power = np.abs(taps_of(facts)) ** 2 + 1e-300
    delay = np.arange(len(power)) / 2
    return math.sqrt(
        np.average((delay - np.average(delay, weights=power)) ** 2, weights=power)
    )


def write_line(file: IO[bytes], facts: Json, payload: bytes) -> None:
    """`facts` has the burst's number, and its place in the source's own samples."""
    line: Json = {"format": FORMAT, "version": VERSION}
    line.update(
        {
            key: facts[key]
            for key in ("burst", "fate", "sample", "seconds")
            if key in facts
        }
    )
    if "taps" in facts:
        line.update({key: facts[key] for key in _COPIED if key in facts})
        line["delay_spread"] = _delay_spread(facts)
    if "sensor_snr_db" in facts:
        line["sensor_snr_db"] = [
            float(snr) if math.isfinite(snr) else None for snr in facts["sensor_snr_db"]
        ]
    if facts["fate"] in DELIVERED:
        line["bytes"] = len(payload)
    _write(file, line)


def write_hf_line(file: IO[bytes], facts: Json, payload: bytes) -> None:
    """All of a report but its arrays."""
    line: Json = {"format": HF_FORMAT, "version": HF_VERSION}
    line.update({key: facts[key] for key in reversed(facts) if key not in _HF_ARRAYS})
    if facts["event"] == "data":
        line["bytes"] = len(payload)
    _write(file, line)


def _write(file: IO[bytes], line: Json) -> None:
    known = {
        k: v for k, v in line.items() if not isinstance(v, float) or math.isfinite(v)
    }
    file.write(json.dumps(known).encode() + b"\n")
    file.flush()
