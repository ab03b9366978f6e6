# SPDX-License-Identifier: GPL-3.0-or-later
"""The HF standards' transmitter and receiver."""

from dataclasses import replace

from . import choices
from .model import Block, Cpp, Parameter, Port, message, plain
from .shared import AMPLITUDE, LENGTH_TAG, PADDING, SENSORS, TYPED, sample_type, unless

_CATEGORY = "HF Standards"

_SAMPLE_RATE = Parameter(
    "sample_rate",
    "Sample rate",
    "float",
    "48000",
    asserts=["sample_rate >= 3000"],
    help="in Hz.",
)
_OFFSET = Parameter(
    "offset",
    "Offset",
    "float",
    "0",
    unless("not offset"),
    asserts=["abs(offset) < sample_rate / 2"],
    help="the signal's centre from the stream's, in Hz. For audio, 0 takes 1800 Hz.",
)
_FRAMING = Parameter(
    "framing",
    "Framing",
    "string",
    "sync",
    options=plain(choices.HF_FRAMINGS),
    asserts=[f"framing in {choices.HF_FRAMINGS}"],
    help="bytes as they are, with a start and a stop bit, or as text in five-bit ITA2.",
)


def _waveform(names: tuple[str, ...]) -> Parameter:
    return Parameter(
        "waveform",
        "Waveform",
        "string",
        names[0],
        options=plain(names),
        asserts=[f"waveform in {names}"],
    )


_MODES = (
    "the rate and the interleaver. ms110a has 75 to 2400 with S, L or Z, and 4800S."
    " stanag4285 has 75 to 2400 with S or L, and 1200U, 2400U and 3600U. stanag4539 has"
    " 3200, 4800, 6400, 8000 and 9600 with US, VS, S, M, L or VL, and 12800US."
)

BLOCKS = (
    Block(
        "hf_transmitter",
        "HF Transmitter",
        _CATEGORY,
        python="hf_transmitter",
        cpp=Cpp(
            "hf_transmitter",
            [
                *("waveform", "mode", "sample_rate", "offset", "framing"),
                *("amplitude", "padding", "length_tag"),
            ],
        ),
        parameters=[
            sample_type("bf", "bc"),
            _waveform(choices.HF_WAVEFORMS),
            Parameter("mode", "Mode", "string", "2400L", asserts=["mode"], help=_MODES),
            _SAMPLE_RATE,
            _OFFSET,
            _FRAMING,
            AMPLITUDE,
            PADDING,
            LENGTH_TAG,
        ],
        inputs=[Port("bytes", "byte")],
        outputs=[Port("out", TYPED)],
        help=(
            "Sends bytes as MIL-STD-188-110A, STANAG 4285 or STANAG 4539, in audio or IQ."
            " Each tagged packet is one transmission, with the tags that a USRP Sink"
            " needs. Bytes without a tag are one transmission that lasts until they end."
        ),
    ),
    Block(
        "hf_receiver",
        "HF Receiver",
        _CATEGORY,
        python="hf_receiver",
        cpp=Cpp(
            "hf_receiver",
            [
                *("waveform", "sample_rate", "offset", "mode", "framing"),
                *("iterations", "length_tag"),
            ],
        ),
        parameters=[
            sample_type("fb", "cb"),
            _waveform(("auto", *choices.HF_WAVEFORMS)),
            Parameter(
                "mode",
                "Mode",
                "string",
                "",
                unless("not mode"),
                asserts=["not mode or waveform != 'auto'"],
                help="such as 2400L, to receive no other. Empty finds the mode.",
            ),
            _SAMPLE_RATE,
            _OFFSET,
            _FRAMING,
            Parameter(
                "iterations",
                "Iterations",
                "int",
                "20",
                "part",
                asserts=["1 <= iterations <= 1000"],
                help="the most of the turbo loop.",
            ),
            replace(SENSORS, passed=False),
            LENGTH_TAG,
        ],
        inputs=[Port("in", TYPED, multiplicity="sensors")],
        outputs=[Port("bytes", "byte"), message("reports")],
        help=(
            "Receives MIL-STD-188-110A, STANAG 4285 and STANAG 4539 from audio or IQ. The"
            " bytes leave in tagged packets as they are decoded, which with a long"
            " interleaver is every few seconds. The port reports has the same as PDUs,"
            " with the mode, the SNR, the delay and Doppler spreads and the error rate."
        ),
    ),
)
