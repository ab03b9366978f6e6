# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_sise command."""

import argparse
import contextlib
import importlib
import os
import re
import sys
from typing import Any, NoReturn, Optional, Sequence

from .._link.streams import BlockError, graph_is_stuck
from .._native import version
from .._radio.device import DeviceError

# Command, its module, and what it does.
_COMMANDS = (
    ("demo", "demo", "send a file through a severe channel and compare the receivers"),
    ("ber", "ber", "measure error rates"),
    ("exit", "exit_chart", "measure EXIT curves and trajectories"),
    ("analyze", "analyze", "describe a channel and recommend a receiver and a code"),
    ("design", "design", "make an LDPC code that is matched to a channel"),
    ("paper", "paper", "draw the paper's ten result figures"),
    ("tx", "transmit", "send a file to a radio, a sound card or a recording"),
    ("rx", "receive", "receive a file from a radio, a sound card or a recording"),
    ("channel", "impair", "apply echoes, fading, noise and offsets to a recording"),
    ("hf", "hf_tables", "run the HF standards' performance tables"),
    ("bench", "bench", "time the kernels beside their peers"),
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # No abbreviations: a later option would break the scripts that used them.
        super().__init__(allow_abbrev=False, **settings)
        # So that "--snr -2:4:1", "--channel -1,2" and "-inf,0" are values, not options.
        self._negative_number_matcher = re.compile(r"^-(\.?\d|inf)")


def make_parser(only: Optional[str] = None) -> argparse.ArgumentParser:
    """With the options of one command, or of all. Each imports much of its own."""
    parser = _Parser(prog="gr_sise", description="Turbo equalization for severe ISI.")
    parser.add_argument("--version", action="version", version=f"gr-sise {version}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module_name, summary in _COMMANDS:
        command = commands.add_parser(
            name, help=summary, description=summary[0].upper() + summary[1:]
        )
        if only in (None, name):
            module = importlib.import_module(f".{module_name}", __name__)
            module.add_options(command)
            command.set_defaults(run=module.run)
    return parser


def _run(words: list[str]) -> int:
    options = make_parser(words[0] if words else "").parse_args(words)
    try:
        return int(options.run(options))
    except (BlockError, DeviceError) as error:
        print(f"gr_sise {options.command}: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        problem = f"{where}{error.strerror or error}"
    except ValueError as error:
        problem = str(error)
    except MemoryError:
        problem = "out of memory; use shorter frames, fewer jobs or a smaller trellis"
    except KeyboardInterrupt:
        return 130
    print(f"gr_sise {options.command}: {problem}", file=sys.stderr)
    return 2


def _exit_at_once(status: int) -> NoReturn:
    """Without shutting the interpreter down.

    While it shuts down, Python ends each thread that asks for its lock by unwinding the
    thread's stack. GNU Radio's threads catch that, and the C library then aborts.
    """
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with contextlib.suppress(OSError, ValueError):  # broken, or closed
            stream.flush()
    os._exit(status)


def main(arguments: Optional[Sequence[str]] = None) -> int:
    """Exit status: 0 done, 1 done but data is missing, 2 refused, 130 interrupted.

    Without `arguments`, the process is the command's own, and this may end it.
    """
    status = _run(list(sys.argv[1:] if arguments is None else arguments))
    if arguments is None and graph_is_stuck():
        _exit_at_once(status)
    return status
