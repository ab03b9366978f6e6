# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_sise bench."""

import argparse
from pathlib import Path

from .. import _native
from .._files.output import require_picture, require_writable, write_json
from .._files.taps import channel_taps
from .._study import benchmark, ldpc_benchmark, link_benchmark, plots
from .._study.analysis import AFFORDABLE_BRANCHES
from .._study.experiment import Experiment
from .._study.sweep import find_threshold
from .._study.workers import open_workers
from .._types import Json
from . import options as shared

SCALED = ("qti-le", benchmark.SISE, "fd-ep", "cs-map", "map")
COMPARED = (
    *(
        f"{mode}-{kind}"
        for kind in ("le", "dfe", "bidfe")
        for mode in ("ti", "qti", "tv")
    ),
    "sise1:ti-bidfe+qti-le",
    benchmark.SISE,
    "fd-ep",
    "cs-map",
    "map",
    "auto",
)


_LINE = "{:<13}{:>7}{:>8}{:>6}{:>8}{:>9}  {}"
_UNLIKE = ("qti-le", "qti-dfe", "turbo-h2", "turbo-h3")
# Each takes seconds.
_MOST_COMMAND_ROUNDS = 3


def add_options(parser: argparse.ArgumentParser) -> None:
    """The command's options."""
    add = parser.add_argument
    add("--json", type=Path, metavar="FILE", help="write the figures")
    add(
        "--rounds",
        type=shared.whole(1, 1000),
        default=5,
        metavar="N",
        help=(
            "of which the best counts (default: 5); rx has at most"
            f" {_MOST_COMMAND_ROUNDS}"
        ),
    )
    add("--scaling", action="store_true", help="also time longer frames")
    add(
        "--link",
        action="store_true",
        help=(
            "also time the tuner and the burst receiver on all cores, and find the Es/N0"
            " that it and liquid-dsp need"
        ),
    )
    add(
        "--plot",
        type=Path,
        metavar="FILE",
        help="also draw each receiver's needed SNR against its speed",
    )
    add(
        "--channel",
        nargs="+",
        default=["h2", "h3"],
        metavar="TAPS",
        help="for --plot (default: h2 h3)",
    )
    add("--modulation", default="bpsk", help="for --plot (default: bpsk)")


def _printed(row: Json) -> Json:
    batch, single, peer = (row[f"{k}msym_per_s"] for k in ("", "single_", "peer_"))
    share = row.get("share_of_peak")
    cells = (
        f"{batch:.1f}",
        f"{single:.1f}" if single else "",
        f"{share:.0%}" if share else "",
        f"{peer:.3f}" if peer else "",
        f"{batch / peer:.1f}x" if peer else "",
        row["peer"] if peer else f"no {row['peer']}: that needs a build from source",
    )
    name = row["name"] + " *" * (row["name"] in _UNLIKE)
    print(_LINE.format(name, *cells), flush=True)
    return row


def _cases(rounds: int) -> list[Json]:
    peak = _native.multiply_add_peak(benchmark.PEAK_SECONDS)
    print(
        f"One core, {_native.vector_target()}, with a peak of {peak / 1e9:.0f} G"
        " multiply-adds a second. Speeds in Msym/s."
    )
    print(_LINE.format("case", "batch", "single", "peak", "peer", "ratio", "peer's name"))
    rows = [_printed(benchmark.run_case(case, rounds)) for case in benchmark.CASES]
    ldpc = _printed(ldpc_benchmark.run_case(rounds))
    command = _printed(link_benchmark.run_case(min(rounds, _MOST_COMMAND_ROUNDS)))
    print(
        "* Not like for like: our real path against a complex one, or SISE against MAP."
    )
    peer = ldpc["peer_frame_error_rate"]
    print(
        f"At an Eb/N0 of {ldpc['ebn0_db']} dB, ldpc loses {ldpc['frame_error_rate']:.1%}"
        f" of {ldpc['frames']} frames"
        + ("." if peer is None else f", and its peer {peer:.1%} of the same.")
    )
    peer = command["peer_good_frames"]
    print(
        f"Of {command['frames']} bursts, rx gets {command['good_frames']}"
        + ("." if peer is None else f", and its peer {peer} of its own.")
    )
    return [*rows, ldpc, command]


def _inner_products(rounds: int) -> list[Json]:
    print("\nInner products: our fused kernel, and the fastest VOLK form of its work.")
    print("kernel              fused     VOLK   ratio")
    rows = benchmark.inner_products(rounds)
    for row in rows:
        fused, volk = row["msym_per_s"], row["volk_msym_per_s"]
        print(
            f"{row['name']:16} {fused:8.1f} {volk:8.1f} {fused / volk:6.1f}x", flush=True
        )
    return rows


def _scaling(rounds: int) -> list[Json]:
    print("\nTime for ten times the frame: from 4096 symbols, and from 40960.")
    rows = [benchmark.scaling(name, rounds) for name in SCALED]
    for row in rows:
        short, middle, long = row["seconds"]
        print(
            f"{row['receiver']:21} {middle / short:5.1f}x {long / middle:5.1f}x",
            flush=True,
        )
    return rows


def _link(rounds: int) -> Json:
    link = link_benchmark.link(rounds)
    among = link["among_hopeless"]
    print(
        f"\nThe burst receiver on all cores takes {link['mild_mbaud']:.1f} Mbaud on a"
        f" mild channel and {link['mbaud']:.2f} on h2 at {link['esn0_db']} dB,\nand"
        f" searches an empty band at {link['empty_msamples_per_s']:.0f} MS/s.\nAt 1 Mbaud"
        f" a frame comes {link['median_latency_ms']:.1f} ms after its last sample; 95 %"
        f" within {link['latency_95_ms']:.1f} ms.\nWith every second burst hopeless,"
        f" {100 * among['arrived']:.1f} % of the others come, after"
        f" {among['median_latency_ms']:.0f} ms and at most"
        f" {among['most_latency_ms']:.0f} ms."
    )
    return link


def _thresholds() -> list[Json]:
    print(
        "\nEs/N0 in dB at which 10 % of frames are lost.\nchannel     gr-sise  liquid-dsp"
    )
    rows = []
    for row in link_benchmark.thresholds():
        ours, peer = (
            "" if key not in row else "over 30" if row[key] is None else f"{row[key]:.1f}"
            for key in ("esn0_db", "peer_esn0_db")
        )
        print(f"{row['channel']:10} {ours:>8} {peer:>11}", flush=True)
        rows.append(row)
    return rows


def _tradeoff(name: str, experiment: Experiment) -> list[Json]:
    print(f"\nOn {name}: SNR for 10 % stalls, and Msym/s of whole frames 1 dB above it.")
    rows = []
    with open_workers() as workers:
        for receiver in COMPARED:
            if (
                receiver == "map"
                and _native.trellis_branches(experiment.setup(0)) > AFFORDABLE_BRANCHES
            ):
                continue
            found = find_threshold(experiment, receiver, workers, 100, 2)
            figures = (
                f"{found[0]:6.2f} dB {found[1]:7.2f}" if found else " stalls at any SNR"
            )
            print(f"{receiver:21} {figures}", flush=True)
            rows += [{"receiver": receiver, **found._asdict()}] if found else []
    return rows


def run(options: argparse.Namespace) -> int:
    """Prints each figure as it is measured."""
    require_writable(options.json, options.plot)
    require_picture(options.plot)
    channels = {
        Path(name).name: Experiment.on(
            channel_taps(name), modulation=_native.modulation(options.modulation).name
        )
        for name in options.channel
    }
    report: Json = {
        "format": benchmark.FORMAT,
        "version": benchmark.VERSION,
        "vector_target": _native.vector_target(),
    }
    with benchmark.one_core():
        report["cases"] = _cases(options.rounds)
        report["inner_products"] = _inner_products(options.rounds)
        if options.scaling:
            report["scaling"] = _scaling(options.rounds)
        if options.link:
            tuner = report["tuner"] = benchmark.tuner(options.rounds)
            ours, peer = tuner["msamples_per_s"], tuner["peer_msamples_per_s"]
            print(
                f"\nTuner at 250 samples a symbol: {ours:.0f} MS/s, {ours / peer:.1f}x"
                " gr-filter's two stages."
            )
    if options.link:
        report["link"] = _link(options.rounds)
        report["thresholds"] = _thresholds()
    if options.plot:
        report["tradeoff"] = {
            name: _tradeoff(name, each) for name, each in channels.items()
        }
        plots.plot_tradeoff(options.plot, report["tradeoff"])
    if options.json:
        write_json(options.json, report)
    return 0
