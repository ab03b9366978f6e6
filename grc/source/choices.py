# SPDX-License-Identifier: GPL-3.0-or-later
"""The names that the fields offer. tests/python/qa_grc.py holds them to the library's."""

COMPLEX_MODULATIONS = ("qpsk", "8psk", "16qam", "64qam")
MODULATIONS = ("bpsk", *COMPLEX_MODULATIONS, "pam4")

CODES = ("rsc", "k7", "k9", "turbo", "nr:1/3", "nr:1/2", "nr:3/4", "none")
CODES_WITH_OPTIONS = ("rsc:terminated", "conv:133,171,165")
CRC_BITS = (8, 16, 24, 32)
INTERLEAVERS = ("random", "random:2", "block:64", "none")

_RULES = ("", "paper-")
FILTER_MODES = tuple(rule + mode for rule in _RULES for mode in ("ti", "qti", "tv"))
FILTERLESS_EQUALIZERS = ("map", "fd-ep")
EQUALIZERS = (
    *FILTERLESS_EQUALIZERS,
    "cs-map",
    *(f"{mode}-{kind}" for mode in FILTER_MODES for kind in ("le", "dfe", "bidfe")),
    *(rule + "bad" for rule in _RULES),
)

_PAPER_RECEIVER = "sise2:paper-ti-bidfe+paper-qti-le"
CODED_RECEIVERS = (
    "auto",
    "sise2:ti-bidfe+qti-le",
    "sise1:ti-bidfe+qti-le",
    _PAPER_RECEIVER,
    "qti-le",
    "ti-bidfe",
    "fd-ep",
    "cs-map",
    "map",
)
PAPER_UNCODED_RECEIVER = "sise:paper-ti-bidfe+paper-qti-le"
UNCODED_RECEIVERS = (
    "auto",
    "sise:ti-bidfe+qti-le",
    "sise:ti-bidfe+fd-ep",
    PAPER_UNCODED_RECEIVER,
    _PAPER_RECEIVER,
    "ti-bidfe",
    "bad",
    "map",
)

CHANNELS = ("h1", "h2", "h3", "h4", "proakis-a", "proakis-b", "proakis-c", "awgn")
HF_CONDITIONS = (
    *("good", "moderate", "poor", "flutter", "flat-slow", "flat-fast"),
    *("low-quiet", "low-moderate", "low-disturbed"),
    *("mid-quiet", "mid-moderate", "mid-disturbed", "mid-nvis"),
    *("high-quiet", "high-moderate", "high-disturbed"),
)

HF_WAVEFORMS = ("ms110a", "stanag4285", "stanag4539")
HF_FRAMINGS = ("sync", "start-stop", "ita2")

MAX_SENSORS = 8
PROFILES = ("default", "fast", "long", "flex", "room", "room-fast", "hf", "underwater")
