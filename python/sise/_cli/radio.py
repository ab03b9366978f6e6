# SPDX-License-Identifier: GPL-3.0-or-later
"""Options and USRP set-up that tx and rx share."""

import argparse
from typing import Any

from .._files.recordings import FORMATS
from .options import number


def add_radio_options(parser: argparse.ArgumentParser) -> None:
    """The profile, the recording's format, and the device."""
    add = parser.add_argument
    add("--profile", default="default", help="default, fast, long, or a YAML file")
    add("--format", choices=FORMATS, help="of the recording (default: by its ending)")
    add(
        "--raw",
        action="store_true",
        help=(
            "frames hold the bytes alone, without numbers; implied by length_field: false"
        ),
    )
    add("--rate", type=number(1e-3, 1e12), metavar="HZ", help="samples a second")
    add = parser.add_argument_group("USRP").add_argument
    add(
        "--usrp",
        nargs="?",
        const="",
        metavar="ARGS",
        help="use a USRP, with device arguments such as type=b200",
    )
    add("--freq", type=number(0, 1e12), metavar="HZ", help="centre frequency")
    add("--gain", type=number(-100, 200), metavar="DB", help="(default: the device's)")
    add("--antenna", metavar="NAME", help="such as TX/RX or RX2")


def check_device_options(options: argparse.Namespace, recording: Any) -> None:
    """Either a recording or a USRP, and what the USRP needs."""
    if (recording is None) == (options.usrp is None):
        hint = "; -o names the recording" if options.command == "tx" else ""
        raise ValueError(f"give either a recording or --usrp{hint}")
    if options.usrp is not None and (options.freq is None or options.rate is None):
        raise ValueError("--usrp needs --freq and --rate")
    if options.usrp is None and (options.gain is not None or options.antenna):
        raise ValueError("--gain and --antenna need --usrp")


def open_usrp(options: argparse.Namespace, transmit: bool) -> Any:
    """A tuned sink or source. Its real sample rate may differ from --rate."""
    try:
        from gnuradio import uhd
    except ImportError as error:
        raise ValueError(
            "--usrp needs GNU Radio's gr-uhd, which is not installed"
        ) from error
    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    try:
        if transmit:
            device = uhd.usrp_sink(options.usrp, stream, "packet_len")
        else:
            device = uhd.usrp_source(options.usrp, stream)
        device.set_samp_rate(options.rate)
        device.set_center_freq(options.freq, 0)
        if options.gain is not None:
            device.set_gain(options.gain, 0)
        if options.antenna:
            device.set_antenna(options.antenna, 0)
    except (RuntimeError, LookupError) as error:
        raise ValueError(f"cannot set up the USRP {options.usrp!r}: {error}") from error
    return device
