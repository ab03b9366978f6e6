# SPDX-License-Identifier: GPL-3.0-or-later
"""Parameters that blocks of several kinds have."""

from typing import Sequence

from . import choices
from .model import Parameter, quoted

TYPED = "${ type }"
"""The dtype of a port that follows the parameter `type`."""


def sample_type(real: str, complex_: str) -> Parameter:
    """Float by default. The arguments are the suffixes of the two classes."""
    options = {"float": "Float", "complex": "Complex"}
    suffixes = (real, complex_)
    return Parameter(
        "type", "Sample type", "enum", "float", "part", options, suffixes, passed=False
    )


def signal_type(label: str, iq: str, audio: str) -> Parameter:
    """IQ by default. The last arguments are the suffixes of the two classes."""
    options = {"complex": "Complex (IQ)", "float": "Float (audio)"}
    return Parameter(
        "type", label, "enum", "complex", "part", options, (iq, audio), passed=False
    )


def named(
    id: str, default: str, names: Sequence[str], help: str = "", hide: str = ""
) -> Parameter:
    """A field that offers `names`, and takes any other Python expression too."""
    return Parameter(id, id.title(), "raw", repr(default), hide, quoted(names), help=help)


def count(id: str, label: str, default: int, hide: str = "", help: str = "") -> Parameter:
    return Parameter(
        id, label, "int", str(default), hide, asserts=[f"{id} >= 0"], help=help
    )


def unless(usual: str) -> str:
    """The `hide` of a field that shows on the canvas unless `usual` holds."""
    return f"${{ 'part' if {usual} else 'none' }}"


LENGTH_TAG = Parameter(
    "length_tag",
    "Length tag",
    "string",
    "packet_len",
    "part",
    asserts=["len(length_tag) > 0"],
)
THREADS = count("threads", "Threads", 1, "part")
SEED = count("seed", "Seed", 1, "part")

TAPS = Parameter(
    "taps",
    "Taps",
    "raw",
    "'h2'",
    options=quoted(choices.CHANNELS),
    help=(
        "a name, a list, a list of lists for several sub-channels, or a tap file's path"
        " in quotes. A flat list with Sub-channels set to 2 is a response at two samples"
        " a symbol."
    ),
    python="sise.channel_taps(${taps})",
    setter="taps(taps)",
)
NOISE_VAR = Parameter(
    "noise_var",
    "Noise variance",
    "raw",
    "0.1",
    asserts=["not isinstance(noise_var, (int, float)) or noise_var >= 0"],
    help=(
        "of one sample, real or complex as the sample is; a list gives one for each"
        " sub-channel."
    ),
    setter="variances(noise_var)",
)
NOISE_SPECTRUM = Parameter(
    "noise_spectrum",
    "Noise spectrum",
    "raw",
    "None",
    unless("noise_spectrum is None"),
    asserts=["noise_spectrum is None or min(noise_spectrum) >= 0 < max(noise_spectrum)"],
    help=(
        "None for white noise, or a list of its power density, at any scale, at evenly"
        " spaced frequencies from 0 up to one sub-channel's sample rate, in an FFT's"
        " order."
    ),
)
SUBCHANNELS = Parameter(
    "subchannels",
    "Sub-channels",
    "int",
    "1",
    unless("subchannels == 1"),
    asserts=["subchannels >= 1"],
)
CPP_CHANNEL = "channel(taps, noise_var, subchannels, noise_spectrum)"

CODE = named(
    "code", "rsc", choices.CODES, "a name or a Code variable's id, as at the other end."
)
INTERLEAVER = named(
    "interleaver", "random", choices.INTERLEAVERS, "as at the other end.", "part"
)
MODULATION = named(
    "modulation", "bpsk", choices.MODULATIONS, "a name, or a Constellation Object's id."
)
MODULATION_FITS = f"type == 'complex' or modulation not in {choices.COMPLEX_MODULATIONS}"
FORMAT = (CODE, INTERLEAVER, MODULATION)
CPP_FORMAT = "frame_format(code, interleaver, modulation)"

MESSAGE_BITS = count(
    "message_bits",
    "Message bits",
    0,
    "part",
    "for packets without a message_bits tag; 0 works it out from the packet's length.",
)
FILTER_TAPS = count(
    "filter_taps",
    "Filter taps",
    0,
    "part",
    "0 lets the channel's response and noise decide.",
)

AMPLITUDE = Parameter(
    "amplitude", "Peak amplitude", "float", "0.9", asserts=["0 < amplitude <= 1"]
)
PADDING = count(
    "padding",
    "Padding",
    0,
    unless("not padding"),
    (
        "zeros that follow a burst when no other waits, for devices that send"
        " only full buffers. Use 131072 for a HackRF, 32768 for a Pluto, half"
        " a second for a sound card, and 0 for a USRP."
    ),
)
SENSORS = Parameter(
    "sensors",
    "Sensors",
    "int",
    "1",
    unless("sensors == 1"),
    asserts=[f"1 <= sensors <= {choices.MAX_SENSORS}"],
    help=(
        f"1 to {choices.MAX_SENSORS} antennas or microphones on one sample clock, each"
        " with an input. They are combined so as to null interference, and may differ in"
        " level or be dead. Tags are read from the first, and with several, each report"
        " has sensor_snr_db."
    ),
)
