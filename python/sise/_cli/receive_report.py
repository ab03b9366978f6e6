# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx says at its end."""

import argparse
import collections
import itertools
from pathlib import Path

from .._link.transfer import Assembler
from .._monitor.fates import DECODED, GARBAGE_ERROR_RATE, LEAST_ERROR_RATE, is_garbage
from .._types import Json
from . import advice
from .band import Band
from .receive_input import Input
from .receive_sensors import clearest

LISTED_GAPS = 50
# From here up, an offset is a tuning error that the user may want to correct.
_NOTABLE_OFFSET = 0.01


class Tally:
    """Means over some bursts."""

    def __init__(self) -> None:
        self.bursts = 0
        self.inverted = 0
        self.garbage = 0
        self.bad_headers = 0
        self.hurried = 0
        self._sent_as: collections.Counter[str] = collections.Counter()
        self._advised: collections.Counter[str] = collections.Counter()
        self._worst_error_rate = 0.0
        self._sums = [0.0] * 4

    def add(self, facts: Json) -> None:
        """Count a burst."""
        self.bursts += 1
        self.inverted += facts.get("inverted", False)
        self.garbage += is_garbage(facts)
        self.hurried += facts.get("hurried", False)
        self.bad_headers += not facts.get("header_ok", True)
        if "code" in facts:
            self._sent_as[f"{facts['modulation']} with {facts['code']}"] += 1
            self._advised[
                (
                    f"--modulation {facts['best_modulation']} --code {facts['best_code']}"
                    if "best_code" in facts
                    else ""
                )
            ] += 1
        self._worst_error_rate = max(self._worst_error_rate, facts.get("error_rate", 0))
        keys = ("snr_db", "carrier_offset", "iterations", "error_rate")
        self._sums = [total + facts.get(key, 0) for total, key in zip(self._sums, keys)]

    def describe(self, band: Band) -> str:
        """For the summary."""
        snr_db, offset, iterations, _ = (total / self.bursts for total in self._sums)
        hertz = f" ({round(offset * band.plan.symbol_rate)} Hz)" * band.in_hertz
        kinds = self._sent_as
        sent_as = (
            f", {len(kinds)} formats"
            if len(kinds) > 1
            else "".join(f", {kind}" for kind in kinds)
        )
        unread = f"; {self.bad_headers} in the header" * bool(self.bad_headers)
        return (
            f"Es/N0 {snr_db:.1f} dB, carrier offset {round(100 * offset, 3) + 0:.3f} % of"
            f" the symbol rate{hertz}, {iterations:.1f} iterations{sent_as}{unread}"
        )

    def advice(self, other: "Tally") -> list[str]:
        """The fastest choice, by most of these bursts and the other's."""
        lines = []
        for choice, _ in (self._advised + other._advised).most_common(1):
            lines.append(
                f"The fastest that this channel would carry is tx {choice}."
                if choice
                else "This channel leaves no margin for any modulation and code."
            )
        return lines

    def error_rates(self) -> str:
        """For frames that no CRC has checked."""
        mean, worst = self._sums[3] / self.bursts, self._worst_error_rate
        text = "With no CRC, the bit error rate is only estimated:"
        if worst < LEAST_ERROR_RATE:
            return f"{text} below {LEAST_ERROR_RATE:g}."
        return f"{text} {mean:.2g}, and {worst:.2g} in the worst frame."

    def doubts(self) -> list[str]:
        """Why unchecked frames cannot be taken for the message, if they cannot."""
        line = (
            f"Frames that are mostly garbage: {self.garbage} of {self.bursts}, with an"
            f" estimated bit error rate above {GARBAGE_ERROR_RATE:g}."
        )
        return [line] * bool(self.garbage)

    def corrections(self, band: Band) -> list[str]:
        """What the receiver had to find out for itself."""
        lines = []
        offset = self._sums[1] / max(1, self.bursts)
        if abs(offset) >= _NOTABLE_OFFSET:
            centre = band.plan.offset + offset * band.plan.symbol_rate
            where = f", at an offset of {centre:.0f} Hz" * band.in_hertz
            lines.append(
                f"The carrier was found {100 * offset:+.1f} % of the symbol rate"
                f" off{where}."
            )
        if self.inverted:
            lines.append(
                f"The spectrum was inverted in {self.inverted} of them, as by swapped I"
                " and Q or the other sideband."
            )
        return lines


def delivered_fate(tallies: dict[str, Tally]) -> str:
    """A profile's frames are either all checked or all not."""
    return "unchecked" if tallies["unchecked"].bursts else "good"


def burst_lines(tallies: dict[str, Tally], band: Band) -> list[str]:
    """How many of each fate, and what they were like."""
    kept = delivered_fate(tallies)
    delivered, failed, cut = (tallies[fate] for fate in (kept, "failed", "cut"))
    lines = [
        f"Bursts: {delivered.bursts} {kept}, {failed.bursts} failed, {cut.bursts} cut"
        " short."
    ]
    lines += [
        f"  {fate}: {tallies[fate].describe(band)}"
        for fate in DECODED
        if tallies[fate].bursts
    ]
    if hurried := failed.hurried + delivered.hurried:
        lines.append(f"To keep up with the source, {hurried} were given up early.")
    if kept == "unchecked":
        lines.append(delivered.error_rates())
    return lines + delivered.corrections(band) + delivered.advice(failed)


def _picked_channels(source: Input) -> str:
    """The --channel that was in force, if it left any out."""
    if sum(stored.channels for stored in source.recordings) <= len(source.sensors):
        return ""
    return ",".join(dict.fromkeys(str(sensor.channel) for sensor in source.sensors))


def _checks(
    options: argparse.Namespace, source: Input, band: Band, found_any: bool
) -> list[str]:
    checks = [f"that both ends use one profile; this end has {options.profile}"]
    stored = next(iter(source.recordings), None)
    if found_any:
        checks.append(
            "the SNR, and that the echoes fit the profile's longest_channel, which is"
            f" {band.profile._settings.longest_channel} symbols"
        )
    checks.append(
        "the samples a symbol, here"
        f" {band.plan.samples_per_symbol:g} (--samples-per-symbol or --symbol-rate)"
    )
    if not found_any:
        checks.append(advice.wider_search(band.profile))
    if stored is None:
        wiring = "the volume" if band.plan.real else "the frequency, antenna and gain"
        checks.append(f"{wiring}, and that the sender is on")
    elif not stored.real_is_known:
        now, flag = ("audio", "--iq") if stored.real else ("I and Q", "--real")
        checks.append(f"that its {stored.parts} channels are {now}; if not, give {flag}")
    elif not stored.sample_rate or options.rate:
        checks.append(
            "the sample format (--format), and how many sensors it holds (--channels)"
        )
    if channels := _picked_channels(source):
        checks.append(f"the other channels; this was --channel {channels}")
    if len(source.recordings) > 1:
        checks.append(
            "that the recordings share a clock and start together; try each alone"
        )
    return checks


def nothing_decoded(
    options: argparse.Namespace, source: Input, band: Band, found_any: bool
) -> list[str]:
    """What there was instead, and what to try."""
    plan = band.plan
    # With --freq, the flags must keep the stream's own centre where it is.
    centre = options.freq - plan.offset if source.device and options.freq else None
    sensor = clearest(source.sensors)
    lines, flags = advice.what_it_holds(
        sensor.survey, plan.sample_rate if band.in_hertz else None, centre
    )
    if len(source.sensors) > 1 and sensor.survey.peak:
        lines.insert(0, f"Of {len(source.sensors)} sensors, {sensor.name} is described.")
        silent = [other.name for other in source.sensors if other.survey.peak == 0]
        lines += [f"There is only silence in {', '.join(silent)}."] * bool(silent)
    if not found_any:
        lines.insert(0, f"No burst was found at {band.describe()}.")
    if sensor.survey.peak == 0:
        channels = _picked_channels(source)
        return lines + [f"That is channel {channels}; see --channel."] * bool(channels)
    search = band.profile._settings.max_carrier_offset
    offset = plan.offset + sensor.shift
    where = offset / plan.sample_rate, 1 / plan.samples_per_symbol, search
    for signal, text in flags:
        if advice.is_listened_to(signal, *where):
            # Right in rate and place, but perhaps not in the rest of the profile.
            offer = (
                not found_any
                and text.startswith("--profile")
                and text.split()[1] != options.profile
            )
        else:
            offer = bool(signal.symbol_rate) or not found_any
        lines += [f"Try: {text}"] * offer
        if band.in_hertz and not found_any and advice.may_be_hf(signal, plan.sample_rate):
            lines.append("If it is one of the HF standards: --waveform auto")
    return (
        lines
        + ["Check:"]
        + [f"  - {check}" for check in _checks(options, source, band, found_any)]
    )


def _gap_lines(file: Assembler) -> list[str]:
    lines = []
    gaps = file.gaps()
    for gap in itertools.islice(gaps, LISTED_GAPS):
        frames = f"frame {gap[0]}" if len(gap) == 1 else f"frames {gap[0]} to {gap[-1]}"
        last = min(file.size, gap.stop * file.piece_bytes) - 1
        lines.append(f"  missing {frames}: bytes {gap[0] * file.piece_bytes} to {last}")
    more = sum(1 for _ in gaps)
    return lines + [f"  and {more} more gaps"] * bool(more)


def _repair_lines(file: Assembler) -> list[str]:
    if not file.repair_frames:
        return []
    heard = f"Repair frames: {file.repair_frames}."
    if file.repair_failed:
        return [
            f"{heard} The file's CRC fails with what they rebuild, so that is left out."
        ]
    line = f"{heard} Frames rebuilt from them: {file.rebuilt}."
    return [line + f" Further frames needed: {file.needed}." * bool(file.needed)]


def file_verdict(file: Assembler, whole: bool, output: Path) -> list[str]:
    """Whether the file is whole, and if not, where its gaps are."""
    lines = [f"Frames that belong to another file, or to none: {file.foreign}."] * bool(
        file.foreign
    )
    lines += _repair_lines(file)
    missing = file.frames - file.received - file.rebuilt
    if whole:
        lines.append(f"{output}: all {file.size} bytes, and the file's CRC holds.")
    elif file.frames and not missing:
        lines.append(f"{output} has every frame, but the file's CRC fails.")
    elif file.received or file.complete:
        lines.append(
            f"{output} is incomplete: {missing} of {file.frames} frames are missing, and"
            " zeros stand in their place."
        )
        lines += _gap_lines(file)
    elif file.foreign and not file.frames:
        lines.append("Nothing was written. For frames not from gr_sise tx, use --raw.")
    else:
        lines.append("Nothing was written.")
    return lines
