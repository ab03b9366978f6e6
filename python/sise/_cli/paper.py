# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_sise paper."""

import argparse
import sys
from pathlib import Path

from tqdm import tqdm

from .._files.output import require_writable
from .._study import paper
from .._study.workers import open_workers
from . import options as shared


def add_options(parser: argparse.ArgumentParser) -> None:
    """The command's options."""
    add = parser.add_argument
    add(
        "-o",
        "--output",
        type=Path,
        default=Path("paper-figures"),
        metavar="FOLDER",
        help=(
            "for figures and counts; a run goes on from the counts there "
            "(default: paper-figures)"
        ),
    )
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--quick", action="store_true", help="down to a BER of 1e-4 (the default)")
    mode("--full", action="store_true", help="down to a BER of 1e-5, with more frames")
    add(
        "--figure",
        nargs="+",
        choices=paper.NAMES,
        default=paper.NAMES,
        metavar="NAME",
        help="only these of: " + ", ".join(paper.NAMES),
    )
    add(
        "--seed", type=shared.whole(0), default=1, help="decides every frame (default: 1)"
    )
    shared.add_worker_options(parser)


def run(options: argparse.Namespace) -> int:
    """Draws one figure after another."""
    options.output.mkdir(parents=True, exist_ok=True)
    require_writable(*(options.output / f"{name}.png" for name in set(options.figure)))
    with (
        open_workers(options.jobs, options.scheduler) as workers,
        shared.interruption() as interrupted,
        shared.progress_bar(len(options.figure), "figures") as bar,
    ):
        figures = paper.Paper(
            options.output,
            paper.FULL if options.full else paper.QUICK,
            options.seed,
            workers,
            options.jobs,
            lambda: not interrupted.is_set(),
        )
        for name in options.figure:
            figures.draw(name)
            bar.update()
            if interrupted.is_set():
                print(
                    "Stopped early. The same command goes on from here.", file=sys.stderr
                )
                return 130
            tqdm.write(str(options.output / f"{name}.png"))
    return 0
