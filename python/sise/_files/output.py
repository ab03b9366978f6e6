# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing results without losing old ones."""

import functools
import json
import os
import sys
from pathlib import Path
from typing import IO, Optional

from .._types import Json
from .byte_stream import is_standard_stream


def require_writable(*paths: Optional[Path]) -> None:
    """Refuse, before any work, a path that could not be written afterwards."""
    given = [path for path in paths if path is not None]
    for path in given:
        if path.is_dir():
            raise ValueError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise ValueError(f"cannot write {path}: there is no folder {path.parent}")
        if path.exists() and not path.is_file():
            continue  # a device or a pipe, which opening would disturb
        existed = path.exists()
        try:
            path.open("ab").close()
        except OSError as error:
            raise ValueError(f"cannot write {path}: {error.strerror}") from error
        if not existed:
            path.resolve().unlink()
    regular = [path.resolve() for path in given if path.is_file() or not path.exists()]
    if len(set(regular)) != len(regular):
        raise ValueError("two outputs have the same path; give each its own")


def require_distinct(source: Path, *outputs: Optional[Path]) -> None:
    """Refuse to write over an input."""
    for output in outputs:
        if output and output.is_file() and source.exists() and output.samefile(source):
            raise ValueError(f"{output} is both input and output; choose another name")


@functools.cache
def _claim_standard_output() -> int:
    sys.stdout.flush()
    own = os.dup(1)
    os.dup2(2, 1)
    return own


def standard_output() -> IO[bytes]:
    """For data alone. GNU Radio's log, which went there, now goes to standard error."""
    return open(_claim_standard_output(), "wb", closefd=False)


def open_output(path: Path) -> IO[bytes]:
    """A new file, or standard output for "-"."""
    return standard_output() if is_standard_stream(path) else open(path, "wb")


def require_picture(path: Optional[Path]) -> None:
    """Refuse a name whose ending is no picture format."""
    if path is None:
        return
    from matplotlib.backends.backend_agg import FigureCanvasAgg  # slow to import

    if path.suffix[1:].lower() not in FigureCanvasAgg.get_supported_filetypes():
        raise ValueError(f"cannot draw {path}: its name must end in .png, .pdf or .svg")


def write_text(path: Path, text: str) -> None:
    """Replace a file in one step, so that an interruption leaves the old one whole."""
    target = path.resolve()
    if path.exists() and not (path.is_file() and os.access(target.parent, os.W_OK)):
        path.write_text(text, encoding="utf-8")
        return
    scratch = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        scratch.write_text(text, encoding="utf-8")
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_json(path: Path, content: Json) -> None:
    """Strict JSON: no NaN and no infinity."""
    write_text(path, json.dumps(content, indent=1, allow_nan=False) + "\n")
