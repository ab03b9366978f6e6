# SPDX-License-Identifier: GPL-3.0-or-later
"""Taps written as text: columns, CSV, and Python or MATLAB literals."""

import re
from typing import NamedTuple, Optional, Union

import numpy as np

from .. import _native
from .._types import Array

_UNSIGNED = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|nan|inf)"
_NUMBER = re.compile(
    rf"[+-]?{_UNSIGNED}|(?:[+-]?{_UNSIGNED}[+-]|[+-]?){_UNSIGNED}?j", re.ASCII
)
# "1 + 2i" and NumPy's "1. +2.j" are one number each.
_SPACED_IMAGINARY = re.compile(rf"(?<=[\d.]) {{0,8}}([+-]) {{0,8}}(?=-?{_UNSIGNED}j)")
_WRAPPERS = re.compile(
    r"^[a-z_]\w{0,63} *=|,? ?dtype ?="
    r" ?[\w.]+|(?:np\.|numpy\.)?(?:array|(?:complex|float)\d+)(?=\()"
)
_INDEX_NAMES = {"", "n", "k", "index", "idx", "no", "nr", "tap"}
_REAL_NAMES = {"re", "real", "i"}
_IMAGINARY_NAMES = {"im", "imag", "imaginary", "q"}
_MAX_VALUES = 2 * _native.max_taps * _native.max_subchannels

Number = Union[float, complex]


class _Row(NamedTuple):
    line: int
    values: list[Number]


def looks_like_numbers(text: str) -> bool:
    """Whether text is meant as taps, rather than as a name or a path."""
    return (
        re.fullmatch(r"[\d\s.,;+\-\[\]()eEijIJ]*\d[\d\s.,;+\-\[\]()eEijIJ]*", text[:256])
        is not None
    )


def _tidy(line: str) -> str:
    line = re.split(r"#|%|//", line, maxsplit=1)[0].strip().lower()
    line = re.sub(r"(?<=[\d.])\*?i\b", "j", _WRAPPERS.sub("", line))
    line = re.sub(r'"([-+]?\d+),(\d+(?:e[-+]?\d+)?)"', r"\1.\2", line)
    line = re.sub(r"\.\.\.$|[()\"']", "", line)
    return _SPACED_IMAGINARY.sub(r"\1", line).replace("+-", "-").strip()


def _fields(line: str, decimal_commas: bool) -> list[str]:
    if decimal_commas:
        line = line.replace(",", ".")
    line = line.strip(" \t,;|")
    return re.split(r"[ \t]*[,;|][ \t]*|[ \t]+", line) if line else []


def _has_decimal_commas(lines: list[str]) -> bool:
    """Commas are decimal marks where something else parts the columns."""
    data = [line.strip(" \t;") for line in lines if re.match(r"[-+]?\d", line)]
    if any("." in line or re.search(r", |,\d+,|,[-+]", line) for line in data):
        return False
    return any(re.search(r"\d,\d", line) and re.search(r"[;\t ]", line) for line in data)


def _number(field: str) -> Optional[Number]:
    if len(field) > 128 or not _NUMBER.fullmatch(field):
        return None
    return complex(field) if field.endswith("j") else float(field)


def _read_rows(lines: list[str]) -> tuple[list[str], list[_Row]]:
    """The last line of words before the numbers, and the numbers."""
    decimal_commas = _has_decimal_commas(lines)
    header = ""
    rows: list[_Row] = []
    count = 0
    for number, line in enumerate(lines, 1):
        fields = _fields(line, decimal_commas)
        count += len(fields)
        if count > _MAX_VALUES:
            raise ValueError(f"it has more than {_native.max_taps} taps, the limit")
        values = [value for value in map(_number, fields) if value is not None]
        if len(values) == len(fields):
            rows += [_Row(number, values)] if values else []
        elif (
            not rows
            and not re.match(r"[-+.]*\d", fields[0])
            and len(values) <= len(fields) // 2
        ):
            header = line
        else:
            bad = next(field for field in fields if _number(field) is None)
            what = f"{bad[:40]!r} is not a number" if bad else "a value is missing"
            raise ValueError(f"line {number}: {what}")
    names = re.split(r"[,;|\t]" if re.search(r"[,;|\t]", header) else " +", header)
    return [name.strip() for name in names], rows


def _from_columns(names: list[str], table: Array) -> Optional[Array]:
    """By a header that names the columns, if there is one."""
    words = [set(re.findall("[a-z]+", name)) for name in names]
    real = [i for i, found in enumerate(words) if found & _REAL_NAMES]
    imaginary = [i for i, found in enumerate(words) if found & _IMAGINARY_NAMES]
    if len(names) < table.shape[1] or max(real + imaginary, default=0) >= table.shape[1]:
        return None
    if real and len(real) == len(imaginary):
        return np.asarray(table[:, real] + 1j * table[:, imaginary]).T
    if table.shape[1] == 2 and names[0] in _INDEX_NAMES and _counts(table[:, 0]):
        return np.asarray(table[:, 1])
    if table.shape[1] == 2 and len(names) == 2 and not np.iscomplexobj(table):
        raise ValueError(
            f"its columns are named {names[0]!r} and {names[1]!r}; taps are one column, "
            "or two named re and im"
        )
    return None


def _counts(column: Array) -> bool:
    return column[0] in (0, 1) and bool(np.all(np.diff(column) == 1))


def _refuse_split_decimals(lines: list[str]) -> None:
    """'0,5' on every line is either one half, or the complex number 5j."""
    data = [line.rstrip(" \t;") for line in lines if re.match(r"[-+]?\d", line)]
    split = [line for line in data if re.fullmatch(r"[-+]?\d+,\d+(e[-+]?\d+)?", line)]
    if split and all(line in split or "," not in line for line in data[:64]):
        raise ValueError(
            f"{split[0]!r} could be one number with a decimal comma, or a real and an "
            "imaginary part; write decimal points, or put a space between the parts"
        )


def _bracketed_rows(text: str) -> list[str]:
    """A literal's rows, wherever its lines happen to break."""
    inner = text[text.index("[") :]
    if inner.count("[") > 1:
        rows = re.findall(r"\[([^\[\]]*)\]", inner)
    else:
        rows = inner.strip("[]; \n").split(";")
    return [re.sub(r",?\s*\n\s*", ", ", row.strip()) for row in rows]


def parse_taps(text: str, inline: bool = False) -> Array:
    """One value a line, 're im' a line, or rows of taps: one for each sub-channel.

    `inline` text is from a command line, where a semicolon parts the sub-channels.
    """
    lines = [_tidy(line) for line in text.split("\n")]
    literal = any(line.startswith("[") for line in lines)
    if literal or inline:
        joined = "\n".join(lines)
        lines = _bracketed_rows(joined if literal else f"[{joined}]")
        lines = [line.replace(",", ", ") for line in lines]
    elif not any(re.search(r"\b(im|imag|q)\b", line) for line in lines[:16]):
        _refuse_split_decimals(lines)
    names, rows = _read_rows(lines)
    if not rows:
        raise ValueError("it holds no taps")
    for row in rows:
        if len(row.values) != len(rows[0].values):
            raise ValueError(
                f"line {row.line} has {len(row.values)} values, but line {rows[0].line} "
                f"has {len(rows[0].values)}"
            )
    table = np.array([row.values for row in rows])
    named = _from_columns(names, table)
    if named is not None:
        return named
    if table.shape[1] == 1:
        return table[:, 0]
    if table.shape[1] == 2 and not inline and not (literal and len(table) <= 2):
        if np.iscomplexobj(table):
            return table.T
        if len(table) > 3 and _counts(table[:, 0]):
            raise ValueError(
                "its first column counts the lines; remove it, or head the columns "
                "'index, tap' or 're, im'"
            )
        return np.asarray(table[:, 0] + 1j * table[:, 1])
    if len(table) > table.shape[1]:
        raise ValueError(
            f"it has {len(table)} lines of {table.shape[1]} values; write one value or "
            "'re im' on each line, or each sub-channel as one line"
        )
    return table
