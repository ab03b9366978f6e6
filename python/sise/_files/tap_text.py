# SPDX-License-Identifier: GPL-3.0-or-later
"""Taps written as text: columns, CSV, and Python or MATLAB literals."""

import itertools
import re

import numpy as np

from .. import _native
from .._types import Array
from .tap_table import Row, is_header, number, taps_of

# Every repeat is bounded, so that no search takes more than linear time.
_UNSIGNED = r"(?:(?:\d{1,64}(?:\.\d{0,64})?|\.\d{1,64})(?:e[+-]?\d{1,9})?|nan|inf)"
_PAIR = re.compile(rf"\( ?([+-]?{_UNSIGNED}) ?, ?([+-]?{_UNSIGNED}) ?\)")
# "1 + 2i" and NumPy's "1. +2.j" are one number each.
_SPACED_IMAGINARY = re.compile(rf"(?<=[\d.]) ?([+-]) ?(?=-?{_UNSIGNED}j)")
_ASSIGNMENT = re.compile(r"^ ?[a-z_]\w{0,63} ?=", re.M)
# Neither 50% nor a spreadsheet's #DIV/0! starts a comment.
_COMMENT = re.compile(r"(?:#(?!n/a|[a-z/0]{3,5}[!?](?:[,;\t\"]|$))|%(?<!\d%)|//).*", re.M)
_OCTAVE_OTHER = re.compile(
    r"^# (?:ndims:|type: (?!(?:float )?(?:complex )?(?:matrix|scalar)\b)).{0,30}", re.M
)
_MAX_VALUES = 2 * _native.max_taps * _native.max_subchannels


def looks_like_numbers(text: str) -> bool:
    """Whether text is meant as taps, rather than as a name or a path."""
    return (
        re.fullmatch(r"[\d\s.,;+\-\[\]()eEijIJ]*\d[\d\s.,;+\-\[\]()eEijIJ]*", text[:256])
        is not None
    )


def _refuse(text: str, pattern: str, why: str) -> None:
    if found := re.search(pattern, text, re.M):
        line = text.count("\n", 0, found.start()) + 1
        raise ValueError(f"line {line}: {found[0].strip()[:40]!r} {why}")


def _without_comments(text: str) -> str:
    """Also refuses what is too long, before any slower work."""
    if other := _OCTAVE_OTHER.search(text):
        raise ValueError(f"Octave's {other[0]!r} is not read; save a matrix of doubles")
    if text.count("# name: ") > 1 and "# type: " in text:
        raise ValueError("it holds several variables; save only the taps")
    if text.count("\n") > _MAX_VALUES:
        raise ValueError(f"it has too many lines for {_native.max_taps} taps, the limit")
    text = _COMMENT.sub("", text)
    pieces = re.finditer(r"[\w.+-]{1,32}|[ \t]{1,64}|.", text)
    if next(itertools.islice(pieces, 4 * _MAX_VALUES, None), None):
        raise ValueError(f"it is too long for {_native.max_taps} taps, the limit")
    return re.sub("  +", " ", text)


def _plain_numbers(text: str) -> str:
    """Each number as one word, spelt as Python does."""
    text = re.sub(
        r"\b(?:np\.|numpy\.)?(?:complex|float)\d+\(([^()]{0,99})\)", r"\1", text
    )
    text = re.sub(r", ?\n? ?dtype ?= ?[\w.]+|\b(?:np\.|numpy\.)?array(?=\()", "", text)
    _refuse(text, r"(?<![\w)])\([\d.]{1,64}\)", "may be negative; write it with its sign")
    _refuse(text, r'^""$', "is a missing value")
    if "," not in text:
        # In brackets, and with j, it is what NumPy prints for one number.
        _refuse(
            text,
            rf"[\d.] [+-]{_UNSIGNED}{'i' if '[' in text else '[ij]'}\b",
            "could be one number or two; remove the space, or add a comma",
        )
    if text.count("(") > 1:
        text = _PAIR.sub(r"\1+\2j", text).replace("++", "+")
    text = re.sub(r"(?<=[\d.])\*?i\b", "j", text)
    text = re.sub(r'"([-+]?\d+),(\d+(?:e[-+]?\d+)?)"', r"\1.\2", text)
    text = re.sub(r"[()\"]|(?<!\])(?<!\]\.)'", "", text)
    return _SPACED_IMAGINARY.sub(r"\1", text).replace("+-", "-")


def _fields(line: str) -> list[str]:
    line = line.rstrip(" \t,;|").lstrip()
    return re.split(r"[ \t]*[,;|][ \t]*|[ \t]+", line) if line else []


def _with_decimal_points(text: str, named: bool) -> str:
    """Commas are decimal marks where something else parts the columns."""
    lines = (line.strip(" \t;") for line in text.split("\n"))
    data = [line for line in lines if re.match(r"[-+]?\d", line)]
    joined = "\n".join(data)
    if not re.search(r"\.|, |,\d+,|,[-+]", joined) and re.search(r"[;|\t ]", joined):
        return re.sub(r"(?<=\d),(?=\d)", ".", text)
    for line in data:
        if re.search(r"\d, ?[-+]?\d", line) and re.search(r"\d(; ?|[\t ])[-+]?\d", line):
            raise ValueError(
                f"{line[:40]!r} mixes separators; use one kind, with decimal points"
            )
    split = [line for line in data if "," in line]
    if split and not named:
        if all(re.fullmatch(r"[-+]?\d+,\d+(e[-+]?\d+)?", line) for line in split):
            raise ValueError(
                f"{split[0][:40]!r} could be one number with a decimal comma, or a real"
                " and an imaginary part; write decimal points, or a space between the"
                " parts"
            )
    return text


def _names(line: str) -> list[str]:
    separator = "[,;|\t]" if re.search("[,;|\t]", line) else r" +(?![ (\[])"
    line = line[:4096].strip(" ").rstrip(",;|\t")
    return [name.strip(' "') for name in re.split(separator, line)]


def _is_title(line: str, fields: list[str], after_header: bool) -> bool:
    """Words above the numbers, as against a first value that is damaged."""
    numbers = sum(number(field) is not None for field in fields)
    return not (
        re.match(r"[-+.]*\d", next(filter(None, fields), ""))
        or numbers > (0 if after_header else len(fields) // 2)
        or any(re.fullmatch(r"n/?a|null|none|#.*", field) for field in fields)
        or (re.search(r"\.\d", line) and len(re.findall("[a-z]{2,}", line)) < 2)
    )


def _joined_blocks(rows: list[Row]) -> list[Row]:
    """MATLAB and Octave show a wide matrix in blocks, under 'Columns 1 through 7'."""
    blocks: list[list[Row]] = [[]]
    for row in rows:
        if row.fields[0] in ("column", "columns"):
            blocks.append([])
        else:
            blocks[-1].append(row)
    if any(len(block) != len(blocks[0]) for block in blocks):
        raise ValueError("its blocks of columns differ in their number of lines")
    return [
        Row(parts[0].line, [field for part in parts for field in part.fields])
        for parts in zip(*blocks)
    ]


def _comment_header(text: str) -> list[str]:
    """numpy.savetxt writes the names of the columns as a comment."""
    lines = text[:65536].split("\n")
    top = itertools.takewhile(lambda line: line.strip()[:1] in "#%", lines)
    headers = [_names(line.lstrip("#% ")) for line in top]
    known = [
        names
        for names in headers
        if all(is_header([name]) and not re.search(r" \w", name) for name in names)
    ]
    return known[-1] if known else []


def _from_lines(text: str, names: list[str]) -> Array:
    _refuse(text, r"^ ?1\.0+e[-+]\d+ \*$", "scales what follows; use writematrix instead")
    lines = text.split("\n")
    first = 0
    title: list[str] = []
    for first, line in enumerate([*lines, "0"]):
        fields = _fields(line)
        numbered = fields[1:] and fields[1:] == [str(n) for n in range(len(fields) - 1)]
        indexed = "".join(lines[first + 1 : first + 2])[:1].isdigit()
        if numbered and indexed and not fields[0]:  # pandas, for columns without names
            names = ["index"] + [""] * (len(fields) - 1)
        elif fields and not _is_title(line, fields, len(names) > 1):
            break
        elif fields and fields[0] not in ("column", "columns"):
            title = _names(line)
            names = title if is_header(title) else names
    body = _with_decimal_points("\n".join(lines[first:]), len(names) > 1)
    rows = [Row(n, _fields(line)) for n, line in enumerate(body.split("\n"), first + 1)]
    return taps_of(_joined_blocks([row for row in rows if row.fields]), names, title)


def _literal_rows(text: str) -> list[Row]:
    """From the first bracket to the last."""
    if text.count("[") > 1:
        if stray := re.search(r"[^\s,;\[\]]+", re.sub(r"\[[^\[\]]*\]", "", text)):
            raise ValueError(f"{stray[0][:40]!r} is outside the rows")
        parts = re.findall(r"\[([^\[\]]*)\]", text)
    else:
        parts = re.split(r"[;\n]", re.sub(r",[ \t]?\n", ",", text.strip("[]")))
    rows = filter(None, (_fields(part.replace("\n", " ")) for part in parts))
    return [Row(n, fields) for n, fields in enumerate(rows, 1)]


def _from_literal(text: str, start: int, inline: bool) -> Array:
    _refuse(text[:start], r"^[ \t]?[-+.]?\d.*", "is outside the brackets")
    end = text.rfind("]") + 1
    if end <= start or text.count("[", start) != text.count("]", start):
        raise ValueError("its brackets do not match, so it may be cut off")
    ending = text[end:].strip(" \t\n;,")
    if ending not in ("", "'", ".'"):
        raise ValueError(f"{ending[:40]!r} follows the list; only numbers are read")
    rows = _literal_rows(text[start:end])
    if len(rows) > 1 and text.count("[", start) == 1 and ";" not in text[start:]:
        # NumPy wraps a long list, where MATLAB starts a new row.
        if len({len(row.fields) for row in rows}) == 1 and len(rows[0].fields) > 1:
            raise ValueError(
                "its lines could be one list or several rows; end each line with a comma "
                "for a list, or with a semicolon for rows"
            )
        rows = [Row(1, [field for row in rows for field in row.fields])]
    if ending and len({len(row.fields) for row in rows}) == 1:
        columns = zip(*(row.fields for row in rows))
        rows = [Row(n, list(fields)) for n, fields in enumerate(columns, 1)]
    taps = taps_of(rows, [], [], as_rows=inline or len(rows) <= 2)
    if ending == "'" and any("j" in field for row in rows for field in row.fields):
        return np.asarray(taps.conj())
    return taps


def parse_taps(text: str, inline: bool = False) -> Array:
    """One value a line, 're im' a line, or rows of taps: one for each sub-channel.

    `inline` text is from a command line, where a semicolon parts the sub-channels.
    """
    text = text.lower()
    names = _comment_header(text)
    text = _plain_numbers(_without_comments(text))
    text, variables = _ASSIGNMENT.subn("=", text)
    if variables > 1:
        raise ValueError("it holds several variables; keep only the taps")
    if variables:
        _refuse(text, r"^= ?[-+.\d].*\n\s*\S", "is no tap; start a comment with #")
        # Elsewhere the dots are where NumPy left values out.
        text = re.sub(r"\.\.\. ?\n", " ", re.sub("(?m)^=", "", text))
    if inline and "[" not in text:
        text = f"[{text}]"
    start = re.search(r"^[ \t]?\[(?![a-z-]*\])", text, re.M)
    if start:
        return _from_literal(text, start.end() - 1, inline)
    return _from_lines(text, names)
