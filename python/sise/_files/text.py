# SPDX-License-Identifier: GPL-3.0-or-later
"""The one place where a text file becomes a string."""

import codecs
import json
from pathlib import Path

import numpy as np

from .._types import Json

MAX_DEPTH = 32

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and spreadsheets put in place of plain characters.
_LOOKALIKES = {
    "\r\n": "\n",
    "\r": "\n",
    **dict.fromkeys("\u2212\u2013", "-"),
    **dict.fromkeys("\u00a0\u202f\u2009", " "),
    **dict.fromkeys("\ufeff\u200b\x1a", ""),
}


def read_bytes(path: Path, limit: int, what: str) -> bytes:
    """The whole file, refused without reading on if it is longer than `limit`."""
    with open(path, "rb") as file:
        data = file.read(limit + 1)
    if len(data) > limit:
        raise ValueError(f"{path} is larger than {limit >> 20} MiB, the limit for {what}")
    return data


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:64]
    if len(head) >= 2 and head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if len(head) >= 2 and head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return "utf-8"


def to_text(data: bytes, path: Path, what: str) -> str:
    """Decode by byte-order mark or as UTF-8, with plain line ends.

    Every value that we read is ASCII. So bytes of a legacy code page can only be in
    comments and headers, and are replaced rather than guessed at.
    """
    text = data.decode(_encoding(data), errors="replace").rstrip("\0")
    if "\0" in text:
        raise ValueError(f"{path} is a binary file, not {what}")
    for odd, plain in _LOOKALIKES.items():
        text = text.replace(odd, plain)
    return text


def read_text(path: Path, limit: int, what: str) -> str:
    """The file as a string. `what` names it in messages, as in 'a link profile'."""
    return to_text(read_bytes(path, limit, what), path, what)


def parse_json(text: str, path: Path, what: str) -> Json:
    """A JSON object, nested no deeper than MAX_DEPTH."""
    unescaped = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    others = bytes(set(range(256)) - set(b'"[]{}'))
    marks = np.frombuffer(unescaped.translate(None, others), np.uint8)
    marks = marks[~np.logical_xor.accumulate(marks == ord('"'))]
    steps = np.isin(marks, list(b"[{")).astype(np.int8) - np.isin(marks, list(b"]}"))
    if steps.cumsum(dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise ValueError(f"{path} nests deeper than {MAX_DEPTH}, the limit for {what}")
    try:
        content = json.loads(text)
    except ValueError as error:
        raise ValueError(f"{path} is not JSON, as {what} is: {error}") from error
    if not isinstance(content, dict):
        raise ValueError(f"{path} must hold one JSON object, as {what} does")
    return content
