# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of a table's columns or rows are the taps."""

import re
from typing import NamedTuple, Optional, Union

import numpy as np

from .._types import Array

_UNSIGNED = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|nan|inf)"
_NUMBER = re.compile(
    rf"[+-]?{_UNSIGNED}|(?:[+-]?{_UNSIGNED}[+-]|[+-]?){_UNSIGNED}?j", re.ASCII
)
# What a column holds, by a word of its name. The first that fits counts.
_KINDS = {
    "other": "db|phase|angle|arg|deg|rad|power",
    "re": "(re|real)(h|part)?|inphase|i",
    "im": "(im|imag|imaginary)(h|part)?|quadrature|q",
    "index": "n|k|index|idx|no|nr|unnamed",
    "delay": "delay|time|tau|t",
    "tap": "taps?|h|value|coef(f|ficient)?s?|gain|amp(litude)?|mag(nitude)?|abs",
}
_FORMS = "taps are one column, or two named re and im; a title needs a # before it"


class Row(NamedTuple):
    """A line's values, still as text."""

    line: int
    fields: list[str]


def number(field: str) -> Union[float, complex, None]:
    """Its value, if it is written as a number."""
    if len(field) > 128 or not _NUMBER.fullmatch(field):
        return None
    return complex(field) if field.endswith("j") else float(field)


def _kind(name: str) -> Optional[str]:
    words = re.findall("[a-z]+", name.replace("in-phase", "inphase"))
    for kind, pattern in _KINDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return kind
    return None


def is_header(names: list[str]) -> bool:
    """Whether these name columns in a way that is understood."""
    given = [name for name in names if name]
    known = sum(_kind(name) is not None for name in given if name.count(" ") < 3)
    return known > 1 or 2 * known >= max(1, len(given))


def _values(rows: list[Row], columns: list[int]) -> Array:
    values = []
    for row in rows:
        for field in (row.fields[column] for column in columns):
            values.append(number(field))
            if values[-1] is None:
                what = (
                    f"{field[:40]!r} is not a number" if field else "a value is missing"
                )
                raise ValueError(f"line {row.line}: {what}")
    table = np.array(values).reshape(len(rows), len(columns))
    if not np.isfinite(table).all():
        line = rows[np.argwhere(~np.isfinite(table))[0, 0]].line
        raise ValueError(f"line {line}: taps must be finite")
    return table


def _counts(column: Array) -> bool:
    return column[0] in (0, 1) and bool(np.all(np.diff(column) == 1))


def _by_names(rows: list[Row], names: list[str]) -> Optional[Array]:
    """None where the names say nothing about the columns."""
    kinds = [_kind(name) for name in names]
    if len(names) > 1 and _kind(names[0]) in (None, "re", "tap"):
        if names[0] in ("", "tap") or (names[0] == "i" and "q" not in names):
            kinds[0] = "index" if _counts(_values(rows, [0])[:, 0]) else kinds[0]
    real, imaginary, places, taps = (
        [column for column, kind in enumerate(kinds) if kind in wanted]
        for wanted in (["re"], ["im"], ["index", "delay"], ["tap"])
    )
    for column in places:
        steps = np.diff(_values(rows, [column])[:, 0].real)
        step = np.ones(1) if kinds[column] == "index" else steps[:1]
        if not (np.all(steps > 0) and np.allclose(steps, step, 0.01, 0)):
            raise ValueError(
                f"its column {names[column][:40]!r} does not rise in equal steps; list "
                "every tap in order, with zeros in the gaps"
            )
    if real and len(real) == len(imaginary):
        return np.asarray(_values(rows, real) + 1j * _values(rows, imaginary)).T
    rest = [column for column in range(len(names)) if column not in places]
    if rest and not imaginary and "other" not in kinds and "delay" not in kinds:
        numeric = [
            column for column in rest if number(rows[0].fields[column]) is not None
        ]
        if len(rest) == 1 or (len(taps) == 1 and numeric == taps):
            return _values(rows, rest if len(rest) == 1 else taps)[:, 0]
        if not any(names[column] for column in rest):
            return _by_shape(_values(rows, rest), False)
        if len(rest) > 2 and not places:
            return None
    raise ValueError(f"its columns are named {', '.join(names)[:80]!r}; {_FORMS}")


def _by_shape(table: Array, as_rows: bool) -> Array:
    lines, width = table.shape
    if width == 1:
        return table[:, 0]
    if width == 2 and not as_rows:
        if np.iscomplexobj(table):
            return table.T if lines > 2 else table
        if lines == 1:
            raise ValueError(
                "its two values could be two taps or one complex tap; write [a, b] or"
                " a+bj"
            )
        return np.asarray(table[:, 0] + 1j * table[:, 1])
    if lines > width:
        raise ValueError(
            f"it has {lines} lines of {width} values; write one value or 're im' on each "
            "line, or each sub-channel as one line"
        )
    return table


def _refuse_numbering(rows: list[Row], table: Array) -> None:
    """Row and column numbers without a name, as pandas writes them, look like taps."""
    lines, width = table.shape
    if width == 1 or lines == 1:
        return
    if rows[0].fields == [str(n) for n in range(width)]:
        if all("." in field or "j" in field for row in rows[1:] for field in row.fields):
            raise ValueError(
                "its first line numbers the columns; remove it, or write 0.0 for a tap"
            )
    whole = all(row.fields[0].isdigit() for row in rows)
    unlike = whole and lines >= min(width, 3) and np.any(table != np.round(table.real))
    if _counts(table[:, 0]) and (lines > 3 or unlike):
        raise ValueError(
            "its first column counts the lines; remove it, or head the columns "
            "'index, tap' or 're, im'"
        )


def taps_of(
    rows: list[Row], names: list[str], title: list[str], as_rows: bool = False
) -> Array:
    """By the header's `names`, or else by the shape. `title` is any other line above.

    With `as_rows`, two values in a row are two taps rather than 're im'.
    """
    if not rows:
        raise ValueError("it holds no taps")
    width = len(rows[0].fields)
    for row in rows:
        if len(row.fields) != width:
            _values([row], list(range(len(row.fields))))
            _values(rows[:1], list(range(width)))
            raise ValueError(
                f"line {row.line} has {len(row.fields)} values, but line {rows[0].line} "
                f"has {width}"
            )
    if width == 1 and names and not {"im", "index"} & set(map(_kind, names)):
        names = [" ".join(names)]
    if len(names) == width - 1 and {"re", "im"} == set(map(_kind, names)):
        # pandas and R leave the index without a name.
        names = ["", *names]
    if len(names) > width and all(map(_kind, filter(None, names))):
        raise ValueError(f"its header names {len(names)} columns, but it has {width}")
    if len(names) != width:
        names = title if len(title) == width == 2 else []
    # A table may start further right than a sheet's first column.
    margin = 0
    while len(rows) > 1 and not any(row.fields[margin] for row in rows):
        margin += 1
    rows = [Row(row.line, row.fields[margin:]) for row in rows]
    if names and (named := _by_names(rows, names[margin:])) is not None:
        return named
    table = _values(rows, list(range(width - margin)))
    if not as_rows:
        _refuse_numbering(rows, table)
    return _by_shape(table, as_rows)
