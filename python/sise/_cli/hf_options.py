# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of tx and rx that choose an HF standard's waveform."""

import argparse

from .. import _native
from .._link.profile import link_profile

_BURST_OPTIONS = (
    "live",
    *("symbol_rate", "samples_per_symbol", "raw", "modulation", "code", "repair"),
    *("receiver", "effort", "max_carrier_offset", "jobs"),
)


def add_hf_options(parser: argparse.ArgumentParser, sending: bool) -> None:
    """They take the place of a profile."""
    add = parser.add_argument_group("HF standards").add_argument
    add(
        "--waveform",
        type=str.lower,
        choices=_native.serial_standards() + ["auto"] * (not sending),
        help="a serial-tone standard, instead of a profile's bursts",
    )
    add(
        "--mode",
        metavar="NAME",
        help="its rate and interleaver, such as 2400L"
        + " (default: any, found by itself)" * (not sending),
    )
    add(
        "--framing",
        type=str.lower,
        choices=_native.serial_framings(),
        help=(
            "bytes as they are (the default), with a start and a stop bit, or as text in"
            " five-bit ITA2"
        ),
    )


def uses_waveform(options: argparse.Namespace) -> bool:
    """Refuses the options that do not suit the choice."""
    if options.waveform is None:
        for option in ("mode", "framing"):
            if getattr(options, option) is not None:
                raise ValueError(f"--{option} applies only with --waveform")
        return False
    given = [name for name in _BURST_OPTIONS if getattr(options, name, None)]
    given += ["profile"] * (options.profile != "default")
    given += ["max_carrier_offset"] * (getattr(options, "max_carrier_offset", None) == 0)
    if given:
        raise ValueError(
            f"--{given[0].replace('_', '-')} does not apply with --waveform; leave it out"
        )
    options.framing = options.framing or "sync"
    return True


def hf_band() -> link_profile:
    """What tuners, upconverters and recordings need to know of all three standards."""
    return link_profile(_native.serial_band())
