# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx says when nothing decodes: what it did hear, and the flags to try."""

import math
from typing import Optional

from .._link.profile import MAX_CARRIER_OFFSET, SHIPPED, link_profile
from .._monitor.signals import Signal, strongest_signals
from .._monitor.survey import Survey

# Gaussian noise touches its own peak once. A clipper holds it there this often or more.
_CLIPPED_SHARE = 1e-3
_LEAST_CLIPPED = 20
# Where the symbol rate shows no line: its share of a width measured 10 dB down.
_RATE_PER_WIDTH = 0.85
_SAME_RATE = 0.002
# Echoes tilt a spectrum, and move its centre by up to this share of the symbol rate.
_LOPSIDED = 0.2
# Any rate serves to place a signal in a recording that has none.
_NOMINAL_RATE = 1e6
_HF_WIDTHS = (1800, 4000)  # Hz


def _rounded(value: float, tolerance: float) -> str:
    """With the fewest digits that stay within the tolerance."""
    for digits in range(1, 12):
        if abs(float(f"{value:.{digits}g}") - value) <= tolerance:
            break
    return "0" if abs(value) <= tolerance else f"{float(f'{value:.{digits}g}'):.12g}"


def _symbol_rate(signal: Signal, survey: Survey, rate: float) -> str:
    if signal.symbol_rate is None:
        return _rounded(_RATE_PER_WIDTH * signal.width * rate, 0.05 * signal.width * rate)
    # To half a bin, and to what two crystals differ by.
    tolerance = 0.5 / len(survey.loudest) + 1e-4 * signal.symbol_rate
    return _rounded(signal.symbol_rate * rate, tolerance * rate)


def rounded_centre(signal: Signal, rate: float) -> str:
    """In Hz, as --offset takes it."""
    return _rounded(signal.centre * rate, signal.width * rate / 100)


def _describe(signal: Signal, survey: Survey, rate: Optional[float]) -> str:
    scale, unit = (rate, "Hz") if rate else (100, "% of the sample rate")
    centre = _rounded(signal.centre * scale, (signal.width / 100 or 1e-4) * scale)
    if not signal.width:
        return "DC" if centre == "0" else f"a tone at {centre} {unit}"
    width = _rounded(signal.width * scale, signal.width * scale / 50)
    text = f"a signal at {centre} {unit}, {width} {unit.split()[0]} wide"
    text += f", {round(signal.over_noise_db)} dB above the noise"
    if signal.symbol_rate and rate:
        text += f", of {_symbol_rate(signal, survey, rate)} Bd"
    return text


def _flags(
    signal: Signal, survey: Survey, rate: Optional[float], radio_offset: Optional[float]
) -> str:
    hertz = rate or _NOMINAL_RATE
    symbol_rate = _symbol_rate(signal, survey, hertz)
    offset = rounded_centre(signal, hertz)
    flags = f"--symbol-rate {symbol_rate} --offset={offset}"
    for name in SHIPPED if rate and signal.symbol_rate else ():
        settings = link_profile(name)._settings
        if abs(settings.symbol_rate / float(symbol_rate) - 1) < _SAME_RATE:
            usual = settings.audio_carrier if survey.real else 0
            searched = settings.max_carrier_offset * settings.symbol_rate
            if abs(float(offset) - usual) < searched and radio_offset is None:
                return f"--profile {name}"
            flags = f"--profile {name} --offset={offset}"
    if radio_offset is not None:  # the radio stays where it is
        flags += f" --freq {radio_offset + float(offset):.12g}"
    flags += f" --max-carrier-offset {_LOPSIDED}"
    if not rate:
        flags = f"--rate {hertz:.0f} {flags}"
    return flags + ", but with the sender's exact symbol rate" * (not signal.symbol_rate)


def what_it_holds(
    survey: Survey, rate: Optional[float], radio_centre: Optional[float] = None
) -> tuple[list[str], list[tuple[Signal, str]]]:
    """Lines on the level and the strongest signals, and the flags for each of those."""
    if survey.peak == 0:
        state = "holds only silence" if survey.samples else "is empty"
        return [
            f"The input {state}." + " No sample is a number." * bool(survey.not_finite)
        ], []
    length = f"{survey.samples / rate:.3g} s" if rate else f"{survey.samples} samples"
    lines = [
        f"The input holds {length} of {'audio' if survey.real else 'IQ'}, with a peak at"
        f" {20 * math.log10(survey.peak):.1f} dB of full scale."
    ]
    if survey.share_at_peak > _CLIPPED_SHARE and survey.at_peak >= _LEAST_CLIPPED:
        lines.append(
            f"It is clipped: {100 * survey.share_at_peak:.2g} % of its values are at that"
            " peak. Lower the gain."
        )
    if survey.not_finite:
        lines.append(
            f"{survey.not_finite} samples are not numbers, as with a wrong --format."
        )
    signals = strongest_signals(survey)
    lines.append(
        "The strongest in it:" if signals else "No signal stands above its noise."
    )
    lines += [f"  - {_describe(signal, survey, rate)}" for signal in signals]
    # Without a symbol rate it may be anything, so only the strongest is worth a try.
    wide = [signal for signal in signals if signal.width]
    likely = wide[:1] + [signal for signal in wide[1:] if signal.symbol_rate]
    return lines, [(s, _flags(s, survey, rate, radio_centre)) for s in likely]


def is_listened_to(
    signal: Signal, centre: float, symbol_rate: float, search: float
) -> bool:
    """Whether the settings, in cycles a sample, already fit the signal."""
    if signal.symbol_rate:
        fits = abs(signal.symbol_rate / symbol_rate - 1) < _SAME_RATE
    else:
        fits = 0.5 < signal.width / symbol_rate < 1.7
    return fits and abs(signal.centre - centre) <= search * symbol_rate


def may_be_hf(signal: Signal, rate: float) -> bool:
    """Whether it is about as wide as the serial-tone standards' signals."""
    return _HF_WIDTHS[0] < signal.width * rate < _HF_WIDTHS[1]


def wider_search(profile: link_profile) -> str:
    """The line that offers it."""
    return (
        f"that the carrier is within {100 * profile._settings.max_carrier_offset:g} % of"
        f" the symbol rate; --max-carrier-offset {MAX_CARRIER_OFFSET} searches the widest"
    )
