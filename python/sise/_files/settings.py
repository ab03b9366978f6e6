# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings from YAML, read strictly: every key is known and every value is checked."""

import difflib
import math
from pathlib import Path
from typing import Any, Iterable, Mapping, Optional

import yaml

from .text import MAX_DEPTH, read_text

_ABSENT = ("", "none", "null", "~", "no", "off", "false")
_TRUE = ("true", "yes", "on")


def _refuse_decimal_commas(scalars: list[Any]) -> None:
    """YAML reads [0,5, 0,25] as four whole numbers."""
    gaps = "".join(
        "," if b.start_mark.column - a.end_mark.column == 1 else " "
        for a, b in zip(scalars, scalars[1:])
        if a.end_mark.line == b.start_mark.line
        and (b.value[:1].isdigit() or b.start_mark.column - a.end_mark.column > 1)
    )
    pointless = not any("." in scalar.value for scalar in scalars)
    if pointless and set(gaps) == {",", " "} and ",," not in gaps:
        raise ValueError(
            f"line {scalars[0].start_mark.line + 1}: the list seems to have decimal "
            "commas; write decimal points, and a space after every comma"
        )


def _build(events: Iterable[Any]) -> Any:
    """Mappings, lists and strings. YAML's own typing would read 0011 as nine."""
    stack: list[list[Any]] = [[]]
    scalars: list[Any] = []
    for event in events:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent) or getattr(event, "tag", None):
            raise ValueError(f"line {line}: aliases and tags are not supported")
        if isinstance(event, yaml.ScalarEvent):
            stack[-1].append(event.value)
            if len(scalars) < 256:  # enough to tell how a list is written
                scalars.append(event)
        elif isinstance(event, yaml.CollectionStartEvent):
            stack.append([])
            scalars = []
            if len(stack) > MAX_DEPTH:
                raise ValueError(
                    f"line {line}: it nests deeper than {MAX_DEPTH}, the limit"
                )
        elif isinstance(event, yaml.SequenceEndEvent):
            _refuse_decimal_commas(scalars)
            scalars = []
            items = stack.pop()
            stack[-1].append(items)
        elif isinstance(event, yaml.MappingEndEvent):
            items = stack.pop()
            stack[-1].append(_by_key(zip(items[::2], items[1::2])))
    documents = [document for document in stack[0] if document != ""]
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise ValueError(
            "it must hold lines of 'key: value', with a space after the colon"
        )
    return documents[0]


def _by_key(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        name = str(key).strip().lower().replace("-", "_").replace(" ", "_")
        if name in mapping:
            raise ValueError(f"the key {name[:40]!r} appears twice")
        mapping[name] = value
    return mapping


def read_yaml(path: Path, limit: int, what: str) -> dict[str, Any]:
    """A mapping whose values are strings, lists and mappings."""
    text = read_text(path, limit, what).expandtabs(4)
    text = text.translate(str.maketrans("\u201c\u201d\u2018\u2019", "\"\"''"))
    try:
        return dict(
            _build(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
        )
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        raise ValueError(f"{path}: line {line} is not YAML: {error.problem}") from error
    except (yaml.YAMLError, ValueError) as error:
        raise ValueError(f"{path}: {error}") from error


def is_absent(value: Any) -> bool:
    """Whether a value says that there is none."""
    if isinstance(value, str):
        return value.strip().lower() in _ABSENT
    return value is None or value is False


def _hint(key: str, known: list[str], nested: Iterable[str]) -> str:
    """What an unknown key was meant to be."""
    if key.isdigit():
        return "write numbers with a decimal point"
    if ":" in key:
        return "put a space after the colon"
    initials = [k for k in known if key == "".join(word[0] for word in k.split("_"))]
    inner = [path for path in nested if key in (path, path.partition(".")[2])]
    if inner:
        places = " or ".join(path.partition(".")[0] for path in inner)
        return f"indent {key.rpartition('.')[2]!r} under {places}"
    parts = [k for k in known if key in k.split("_") or k in key.split("_")]
    close = (
        initials
        or difflib.get_close_matches(key, known, 1, 0.75)
        or parts
        or difflib.get_close_matches(key, known, 1, 0.5)
    )
    return f"did you mean {close[0]!r}?" if close else f"use {', '.join(known)}"


class Section:
    """A mapping of settings, from a file or from Python."""

    def __init__(
        self, values: Any, keys: Iterable[str], name: str = "", nested: Iterable[str] = ()
    ) -> None:
        known = list(keys)
        self._prefix = f"{name}." if name else ""
        if not isinstance(values, Mapping):
            raise ValueError(f"{name} must be none, or a mapping with {', '.join(known)}")
        self._values = _by_key(values.items())
        for key in self._values:
            if key not in known:
                hint = _hint(key[:40], known, nested)
                raise ValueError(f"unknown key {self._prefix + key[:40]!r}; {hint}")

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def get(self, key: str, default: Any = None) -> Any:
        """As it was given."""
        return self._values.get(key, default)

    def refuse(self, key: str, wanted: str) -> ValueError:
        """The error for a bad or missing value."""
        found = f"not {str(self.get(key))[:40]!r}" if key in self else "and is missing"
        return ValueError(f"{self._prefix}{key} must be {wanted}, {found}")

    def one_of(self, *keys: str) -> Optional[str]:
        """Which of these is given, if any. More than one is refused."""
        given = [key for key in keys if key in self]
        if len(given) > 1:
            raise ValueError(f"give only one of {self._prefix}{' and '.join(given)}")
        return given[0] if given else None

    def text(self, key: str, default: str) -> str:
        """In lower case; 'none' if absent."""
        value = self.get(key, default)
        if not is_absent(value) and not isinstance(value, str):
            raise self.refuse(key, "a name")
        return "none" if is_absent(value) else str(value).strip().lower()

    def flag(self, key: str, default: bool) -> bool:
        """True or false."""
        value = self.get(key, default)
        if not is_absent(value) and str(value).strip().lower() not in _TRUE:
            raise self.refuse(key, "true or false")
        return not is_absent(value)

    def number(
        self, key: str, default: Optional[float], low: float, high: float
    ) -> float:
        """Within a range."""
        try:
            value = float(self.get(key, default))
        except (TypeError, ValueError, OverflowError):
            value = math.nan
        if not low <= value <= high:
            raise self.refuse(
                key, f"a number from {low:g} to {high:g}, with a decimal point"
            )
        return value

    def whole(self, key: str, default: Optional[int], low: int, high: int) -> int:
        """In decimal, or in hexadecimal after 0x."""
        text = str(self.get(key, default)).strip().lower()[:40].removesuffix(".0")
        try:
            value = int(text, 16 if text.startswith("0x") else 10)
        except ValueError:
            value = low - 1
        if not low <= value <= high:
            raise self.refuse(key, f"a whole number from {low} to {high}")
        return value
