# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_sise hf."""

import argparse
import sys
from pathlib import Path

from tqdm import tqdm

from .. import _native
from .._files.output import require_picture, require_writable, write_json
from .._study.hf_tables import RECEIVERS, ROWS, Row, Runner
from .._study.workers import open_workers
from .._types import Json
from . import options as shared

FORMAT = "gr-sise-hf-tables"
VERSION = 1
_LINE = "{:<11}{:<8}{:<19}{:>13}{:>6}{:>10}{:>8}{:>9}  {:<20}{:<4}{:>10}"
_HEADER = (
    *("waveform", "mode", "channel", "required", "SNR", "bits", "errors", "BER"),
    *("95 % interval", "met", "real time"),
)


def add_options(parser: argparse.ArgumentParser) -> None:
    """The command's options."""
    add = parser.add_argument
    add("--waveform", choices=_native.serial_standards(), help="only this one's rows")
    add("--mode", type=str.upper, metavar="NAME", help="only this one's rows, as 2400L")
    add(
        "--channel",
        type=lambda name: "2,1" if name == "poor" else name,
        metavar="NAME",
        help="only the rows on this one: fixed, poor, or delay and spread such as 5,1",
    )
    add(
        "--snr",
        type=shared.number(-20, 100),
        metavar="DB",
        help="in 3 kHz (default: each row's own, at or below what the standard allows)",
    )
    add(
        "--bits",
        type=shared.whole(1),
        metavar="N",
        help="at least, for each row (default: 3e6 or more, or 1e6 up to 300 bit/s)",
    )
    add(
        "--plot",
        type=Path,
        metavar="PICTURE",
        help="also measure and draw curves, for the turbo receiver and for one pass",
    )
    add("-o", "--output", type=Path, metavar="FILE", help="write the counts as JSON")
    add("--seed", type=shared.whole(0), default=1, help="decides every run (default: 1)")
    shared.add_worker_options(parser)


def _channel_name(row: Row) -> str:
    return "{:g},{:g}".format(*row.paths) if row.paths else "fixed"


def _chosen_rows(options: argparse.Namespace) -> list[Row]:
    rows = [row for row in ROWS if options.waveform in (None, row.waveform)]
    for option, name_of in (("mode", lambda row: row.mode), ("channel", _channel_name)):
        wanted, names = getattr(options, option), dict.fromkeys(map(name_of, rows))
        if wanted is not None and wanted not in names:
            raise ValueError(
                f"no such row has the {option} {wanted!r}; use one of {'  '.join(names)}"
            )
        rows = [row for row in rows if wanted in (None, name_of(row))]
    return rows


def _line(row: Row, point: Json) -> str:
    required = "" if row.required_db is None else f" at {row.required_db:g}"
    return _LINE.format(
        row.waveform,
        row.mode,
        row.channel,
        f"{row.ber:.0e}{required}",
        f"{point['snr_db']:g}",
        point["bits"],
        point["bit_errors"],
        f"{point['ber']:.1e}",
        f"{point['ber_low']:.1e} to {point['ber_high']:.1e}",
        "yes" if point["ber"] <= row.ber else "no",
        f"{point['times_real_time']:.0f}x",
    )


def _measure(options: argparse.Namespace, runner: Runner, row: Row) -> Json:
    snr_db = row.tested_db if options.snr is None else options.snr
    point = runner.point(row, "turbo", snr_db)
    if not runner.go_on():
        return {}
    tqdm.write(_line(row, point))
    sys.stdout.flush()
    curves = [runner.curve(row, name, point) for name in RECEIVERS if options.plot]
    return {
        "waveform": row.waveform,
        "mode": row.mode,
        "channel": row.channel,
        "required_snr_db": row.required_db,
        "required_ber": row.ber,
        **point,
        "curves": sum(curves, []),
    }


def run(options: argparse.Namespace) -> int:
    """Returns 1 if a row's error rate is above what is required."""
    rows, results = _chosen_rows(options), []
    require_picture(options.plot)
    require_writable(options.plot, options.output)
    with (
        open_workers(options.jobs, options.scheduler) as workers,
        shared.interruption() as interrupted,
        shared.progress_bar(len(rows), "rows") as bar,
    ):
        runner = Runner(
            workers, options.seed, options.bits, lambda: not interrupted.is_set()
        )
        tqdm.write(_LINE.format(*_HEADER))
        for row in rows:
            if result := _measure(options, runner, row):
                results.append(result)
            bar.update()
    if options.output and results:
        head = {"format": FORMAT, "version": VERSION, "seed": options.seed}
        write_json(options.output, {**head, "rows": results})
    if options.plot and results:
        from .._study.hf_plot import plot_tables  # Matplotlib is slow to import

        plot_tables(options.plot, results)
    if interrupted.is_set():
        print("Stopped early.", file=sys.stderr)
        return 130
    return int(any(row["ber"] > row["required_ber"] for row in results))
