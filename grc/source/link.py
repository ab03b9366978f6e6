# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst modem: its two ends, their stages, and tuning."""

from dataclasses import replace

from . import choices
from .model import Block, Cpp, Parameter, Port, message
from .shared import (
    AMPLITUDE,
    LENGTH_TAG,
    PADDING,
    SENSORS,
    THREADS,
    TYPED,
    named,
    signal_type,
)

_LINK = "Radio Link"
_STAGES = "Radio Link/Stages"

_PROFILE = replace(
    named("profile", "default", choices.PROFILES),
    asserts=["profile != ''"],
    help=(
        f"{', '.join(choices.PROFILES)}, a YAML file's path in quotes, or a Link Profile"
        " variable's id. Both ends need the same."
    ),
)
_CPP_PROFILE = "profile(profile)"
_NO_CPP = "It is written in Python, so a C++ flowgraph cannot have it."

_BYTE_STREAM = Parameter(
    "byte_stream",
    "Input",
    "enum",
    "False",
    "part",
    {"False": "PDUs", "True": "Byte stream"},
    help=(
        "a PDU longer than the profile's frame is logged and dropped; its tx_time,"
        " tx_freq and tx_command become tags. If the profile has a header, its modulation"
        " and code choose those of its burst. A byte stream is cut into frames."
    ),
)
_PAYLOADS = (
    Port("bytes", "byte", hide="byte_stream == 'False'"),
    message("pdus", hide="byte_stream == 'True'"),
)

_SENDING = (
    Block(
        "burst_transmitter",
        "Burst Transmitter",
        _LINK,
        python="burst_transmitter",
        cpp=None,
        parameters=[_PROFILE, _BYTE_STREAM, AMPLITUDE, LENGTH_TAG],
        inputs=_PAYLOADS,
        outputs=[Port("out", "complex")],
        help=(
            "Payloads in, whole pulse-shaped bursts out. Give the USRP Sink the same"
            " length tag as its TSB tag name."
        ),
        note=f"{_NO_CPP} A Burst Framer and a Burst Pulse Shaper do the same there.",
    ),
    Block(
        "framer",
        "Burst Framer",
        _STAGES,
        python="framer_bc",
        cpp=Cpp("framer", [_CPP_PROFILE, "length_tag"]),
        # The class takes either input, so the choice only hides the other port.
        parameters=[_PROFILE, replace(_BYTE_STREAM, passed=False), LENGTH_TAG],
        inputs=_PAYLOADS,
        outputs=[Port("symbols", "complex")],
        help=(
            "The transmitter's first stage: payloads in, a packet of symbols with"
            " preamble and pilots out for each."
        ),
    ),
    Block(
        "pulse_shaper",
        "Burst Pulse Shaper",
        _STAGES,
        python="pulse_shaper_cc",
        cpp=Cpp("pulse_shaper", [_CPP_PROFILE, "amplitude", "length_tag"]),
        parameters=[_PROFILE, AMPLITUDE, LENGTH_TAG],
        inputs=[Port("symbols", "complex")],
        outputs=[Port("out", "complex")],
        help=(
            "The transmitter's second stage: shapes each packet into a whole burst with"
            " its tail, tagged with its length, tx_sob and tx_eob."
        ),
    ),
)

_INPUT_RATES = (
    Parameter(
        "samples_per_symbol",
        "Samples a symbol",
        "float",
        "0",
        asserts=["samples_per_symbol == 0 or 2 <= samples_per_symbol <= 64"],
        help="of the input, whole or not; 0 takes the profile's.",
    ),
    Parameter(
        "sample_rate",
        "Sample rate",
        "float",
        "0",
        "part",
        asserts=["sample_rate >= 0"],
        help=(
            "in Hz, for rx_time and carrier_offset_hz when the stream has no rx_rate tag."
        ),
    ),
)
_SENSOR_INPUTS = (Port("in", "complex", multiplicity="sensors"),)
_REPORTS = tuple(message(name) for name in ("pdus", "failed", "taps", "cut"))
_REPORTS_HELP = (
    "Good frames leave as PDUs on pdus, with crc_ok, snr_db, carrier_offset, taps,"
    " iterations and rx_time. With no CRC, frames leave there with the fate unchecked,"
    " and error_rate estimates the share of their bits that are wrong. Frames that fail"
    " their CRC leave on failed, and bursts that lack samples on cut. The port taps has"
    " each burst's channel, for a QT GUI Time Sink, and the symbols, equalized or not,"
    " suit a Constellation Sink."
)

_LIVE = Parameter(
    "live",
    "Live source",
    "enum",
    "None",
    "part",
    {"None": "Automatic", "True": "Yes", "False": "No"},
    help=(
        "gives up sooner on bursts while others back up. Automatic does behind a radio, a"
        " sound card or a UDP source."
    ),
)

_RECEIVING = (
    Block(
        "burst_receiver",
        "Burst Receiver",
        _LINK,
        python="burst_receiver",
        cpp=None,
        parameters=[
            _PROFILE,
            *_INPUT_RATES,
            Parameter("symbols", "Symbol output", "bool", "False", "part"),
            Parameter("unequalized", "Unequalized output", "bool", "False", "part"),
            THREADS,
            SENSORS,
            _LIVE,
        ],
        inputs=_SENSOR_INPUTS,
        outputs=[
            Port("symbols", "complex", hide="not (symbols or unequalized)"),
            Port("unequalized", "complex", hide="not unequalized"),
            *_REPORTS,
        ],
        help=(
            "Finds, synchronizes, equalizes and decodes bursts in an endless stream, at"
            f" any level.\n{_REPORTS_HELP}"
        ),
        note=(
            f"{_NO_CPP} A Burst Detector that reports cut bursts and a Burst Decoder do"
            " the same there."
        ),
    ),
    Block(
        "burst_detector",
        "Burst Detector",
        _STAGES,
        python="burst_detector_cc",
        cpp=Cpp(
            "burst_detector",
            [
                _CPP_PROFILE,
                "samples_per_symbol",
                "sample_rate",
                "length_tag",
                "report_cut",
            ],
        ),
        parameters=[
            _PROFILE,
            *_INPUT_RATES,
            LENGTH_TAG,
            Parameter(
                "report_cut",
                "Report cut bursts",
                "bool",
                "False",
                "part",
                help=(
                    "a burst that lacks samples becomes a packet of one sample, which the"
                    " Burst Decoder reports on cut."
                ),
            ),
            # The class takes as many inputs as are connected.
            replace(SENSORS, passed=False),
        ],
        inputs=_SENSOR_INPUTS,
        outputs=[Port("bursts", "complex")],
        help=(
            "The receiver's first stage: cuts each burst out of the stream, at two"
            " samples a symbol, tagged with carrier_offset, sample_offset and rx_time."
            " One packet holds all sensors, as the Burst Decoder takes them."
        ),
    ),
    Block(
        "burst_decoder",
        "Burst Decoder",
        _STAGES,
        python="burst_decoder_cc",
        cpp=Cpp(
            "burst_decoder",
            [_CPP_PROFILE, "threads", "length_tag", "symbols", "optional_flag(live)"],
        ),
        parameters=[
            _PROFILE,
            THREADS,
            LENGTH_TAG,
            Parameter(
                "symbols",
                "Symbols",
                "bool",
                "True",
                "part",
                help="without them the stream outputs stay empty, which saves time.",
            ),
            _LIVE,
        ],
        inputs=[Port("bursts", "complex")],
        outputs=[
            Port("symbols", "complex"),
            Port("unequalized", "complex", optional=True),
            *_REPORTS,
        ],
        help=(
            "The receiver's second stage: estimates each burst's channel inside the turbo"
            f" loop, and decodes it.\n{_REPORTS_HELP}"
        ),
    ),
    Block(
        "burst_aligner",
        "Burst Aligner",
        _STAGES,
        python="burst_aligner_cc",
        cpp=Cpp("burst_aligner", [_CPP_PROFILE, "length", "threads", "length_tag"]),
        parameters=[
            _PROFILE,
            Parameter(
                "length",
                "Length",
                "int",
                "16",
                asserts=["length >= 1"],
                help=(
                    "of the channel, in symbols. Give the Channel Estimator the same, and"
                    " 2 sub-channels."
                ),
            ),
            THREADS,
            LENGTH_TAG,
        ],
        inputs=[Port("bursts", "complex")],
        outputs=[Port("aligned", "complex")],
        help=(
            "A Burst Detector's packets in. Packets of preamble and frame out, at two"
            " samples a symbol and with the carrier and clock offsets removed, for a"
            " Channel Estimator."
        ),
    ),
    Block(
        "burst_turbo_decoder",
        "Burst Turbo Decoder",
        _STAGES,
        python="burst_turbo_decoder_ff",
        cpp=Cpp("burst_turbo_decoder", [_CPP_PROFILE, "threads", "length_tag"]),
        parameters=[_PROFILE, THREADS, LENGTH_TAG],
        inputs=[Port("llr", "float")],
        outputs=[Port("extrinsic", "float"), message("pdus")],
        help=(
            "The Turbo Decoder for aligned bursts, which knows their pilots and"
            " scrambler. Feed its extrinsic output to the next equalizer's prior. Each"
            " good frame's payload leaves on pdus."
        ),
    ),
    Block(
        "burst_monitor",
        "Burst Monitor",
        _LINK,
        python="burst_monitor",
        cpp=None,
        parameters=[
            replace(_PROFILE, help="the receiver's."),
            Parameter(
                "history", "Bursts shown", "int", "30", asserts=["1 <= history <= 10000"]
            ),
        ],
        inputs=[message("bursts")],
        outputs=[message("delays"), message("snr")],
        help=(
            "Shows the last bursts on stock Qt sinks. Connect a Burst Receiver's pdus and"
            " failed to bursts.\n"
            "The port delays has each burst's delay profile, from -40 to 0 dB, for a Time"
            " Raster Sink of type Float Message. Give it a row for each burst shown, and"
            " 2 * longest_channel + 24 columns.\n"
            "The port snr has each burst's Es/N0 in dB, from -10 up, for a Time Sink of"
            " type Complex Message: good bursts in the real part, failed ones in the"
            " imaginary, and -40 for neither. An unchecked burst is with the good ones,"
            " unless its error_rate is above 0.1."
        ),
        note=_NO_CPP,
    ),
)


def _band(side: str) -> list[Parameter]:
    """Where the signal lies in the stream on that side of the block."""
    return [
        _PROFILE,
        Parameter(
            "sample_rate",
            "Sample rate",
            "float",
            "48000",
            asserts=["sample_rate > 0"],
            help=f"of the {side}, in Hz.",
        ),
        Parameter(
            "symbol_rate",
            "Symbol rate",
            "float",
            "0",
            asserts=["symbol_rate == 0 or 1 < sample_rate / symbol_rate <= 4096"],
            help="in Hz; 0 takes the profile's or, if it has none, its samples a symbol.",
        ),
        Parameter(
            "offset",
            "Offset",
            "float",
            "0",
            asserts=["abs(offset) < sample_rate / 2"],
            help=(
                "the signal's centre from the stream's, in Hz. For audio it is the"
                " carrier, and 0 takes the profile's."
            ),
            setter="real(offset)",
        ),
    ]


_CPP_BAND = (_CPP_PROFILE, "sample_rate", "symbol_rate", "offset")

_TUNING = (
    Block(
        "tuner",
        "Tuner",
        _LINK,
        python="tuner",
        cpp=Cpp("tuner", _CPP_BAND),
        parameters=[signal_type("Input type", "cc", "fc"), *_band("input")],
        inputs=[Port("in", TYPED)],
        outputs=[Port("out", "complex")],
        help=(
            "Picks the profile's signal out of IQ or audio, for a Burst Receiver. Its"
            " neighbours are 90 dB down, and rx_time, rx_rate and rx_freq tags stay"
            " right."
        ),
    ),
    Block(
        "upconverter",
        "Upconverter",
        _LINK,
        python="upconverter",
        cpp=Cpp("upconverter", [*_CPP_BAND, "padding", "length_tag"]),
        parameters=[
            signal_type("Output type", "cc", "cf"),
            *_band("output"),
            PADDING,
            LENGTH_TAG,
        ],
        inputs=[Port("in", "complex")],
        outputs=[Port("out", TYPED)],
        help=(
            "Takes a Burst Transmitter's output to any rate and centre, as IQ or audio."
            " Each burst leaves whole, with the tags that a USRP Sink needs."
        ),
    ),
)

BLOCKS = (*_SENDING, *_RECEIVING, *_TUNING)
