# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata."""

import dataclasses
import datetime
import itertools
import re
import tarfile
from pathlib import Path
from typing import Optional

from .._types import Json
from .samples import Recording
from .text import parse_json, read_bytes, to_text

MAX_METADATA_BYTES = 16 << 20
MAX_MEMBERS = 1000


def _sigmf_file(path: Path, ending: str) -> Path:
    stem = path.with_suffix("") if path.suffix.lower().startswith(".sigmf") else path
    return stem.with_name(
        stem.name + (ending.upper() if path.suffix.startswith(".SIGMF") else ending)
    )


def sigmf_files(path: Path) -> list[Path]:
    """The data and the metadata file that go with any of a recording's names."""
    return [_sigmf_file(path, ".sigmf-data"), _sigmf_file(path, ".sigmf-meta")]


def _field(section: Json, key: str, least: float, where: Path) -> Optional[float]:
    value = section.get(key)
    if value is None:
        return None
    if (
        isinstance(value, bool)
        or not isinstance(value, (int, float))
        or not least <= value < 1e18
    ):
        raise ValueError(
            f"{where}: {key} must be a number from {least:g} up, not {repr(value)[:40]}"
        )
    return float(value)


def _count(section: Json, key: str, where: Path) -> int:
    """Not through a float, which would round a 64-bit index."""
    value = section.get(key) or 0
    if type(value) not in (int, float) or not 0 <= value < 2**64 or value % 1:
        raise ValueError(
            f"{where}: {key} must be a whole number from 0 up, not {repr(value)[:40]}"
        )
    return int(value)


def _headers(top: Json, captures: list[Json], where: Path) -> dict[int, int]:
    """By the sample of the data file that they come before."""
    starts = [_count(capture, "core:sample_start", where) for capture in captures]
    # Indices should count from core:offset. Lower ones can only count from the file.
    offset = _count(top, "core:offset", where)
    offset = offset if offset <= min(starts, default=0) else 0
    headers: dict[int, int] = {}
    for start, capture in zip(starts, captures):
        if skipped := _count(capture, "core:header_bytes", where):
            headers[start - offset] = headers.get(start - offset, 0) + skipped
    return headers


def _refuse_required_extensions(top: Json, where: Path) -> None:
    """Such an extension may change what the samples mean."""
    extensions = top.get("core:extensions")
    for entry in extensions if isinstance(extensions, list) else []:
        if isinstance(entry, dict) and entry.get("optional") is False:
            if entry.get("name") != "sise":
                raise ValueError(
                    f"{where} requires the extension {str(entry.get('name'))[:40]!r}; "
                    'if the samples can be read without it, set its "optional" to true'
                )


def _placed(found: Recording, offset: int, size: int) -> Recording:
    """In `size` bytes at `offset`. Until now its size is minus the trailing bytes."""
    size += found.size or 0
    if size < sum(found.headers.values()):
        raise ValueError(
            f"{found.path} is shorter than its core:header_bytes and core:trailing_bytes"
        )
    return dataclasses.replace(found, offset=offset, size=size)


def _describe_sigmf(metadata: Json, where: Path, data: Path) -> Recording:
    top, captures = metadata.get("global"), metadata.get("captures") or []
    if not isinstance(top, dict) or "core:datatype" not in top:
        raise ValueError(
            f"{where} lacks core:datatype in global, so its samples are of no known type"
        )
    if not isinstance(captures, list) or not all(isinstance(c, dict) for c in captures):
        raise ValueError(f"{where}: captures must be a list of objects")
    datatype = str(top["core:datatype"]).strip().lower()
    match = re.fullmatch(
        r"c(?:([iu])(8)(?:_[lb]e)?|(f(?=32|64)|[iu](?=16|32))(\d\d)_([lb])e)", datatype
    )
    if not match:
        raise ValueError(
            f"{where}: core:datatype {datatype[:40]!r} is not a complex type such as "
            "cf32_le, ci16_le or cu8"
        )
    if (_field(top, "core:num_channels", 1, where) or 1) != 1:
        raise ValueError(
            f"{where} has {top['core:num_channels']} channels; only one is read"
        )
    order = ">" if match[5] == "b" else "<"
    _refuse_required_extensions(top, where)
    return Recording(
        data,
        f"{order}{match[1] or match[3]}{int(match[2] or match[4]) // 8}",
        size=-_count(top, "core:trailing_bytes", where),
        sample_rate=_field(top, "core:sample_rate", 1e-9, where),
        frequency=(
            _field(captures[0], "core:frequency", -1e18, where) if captures else None
        ),
        samples_per_symbol=_field(top, "sise:samples_per_symbol", 1e-9, where),
        headers=_headers(top, captures, where),
    )


def _parse_metadata(data: bytes, where: Path) -> Json:
    return parse_json(to_text(data, where, "SigMF metadata"), where, "SigMF metadata")


def _open_archive(path: Path) -> Recording:
    try:
        with tarfile.open(path, "r:") as archive:
            members = list(itertools.islice(archive, MAX_MEMBERS + 1))
            if len(members) > MAX_MEMBERS:
                raise ValueError(f"{path} holds more than {MAX_MEMBERS} files, the limit")
            # The tar of macOS adds a "._name" to each file.
            files = [m for m in members if m.isfile() and "/._" not in f"/{m.name}"]
            metas = [m for m in files if m.name.endswith(".sigmf-meta")]
            datas = [m for m in files if m.name.endswith(".sigmf-data")]
            if len(metas) != 1 or len(datas) != 1 or metas[0].size > MAX_METADATA_BYTES:
                raise ValueError(
                    f"{path} must hold one recording, with at most 16 MiB of metadata; "
                    "unpack it with tar and name the recording"
                )
            if datas[0].issparse():
                raise ValueError(f"{path} holds a sparse file; unpack it with tar")
            stream = archive.extractfile(metas[0])
            metadata = _parse_metadata(stream.read() if stream else b"", path)
    except tarfile.TarError as error:
        raise ValueError(
            f"{path} is cut off, or is not a SigMF archive, which is a plain tar file"
        ) from error
    found = _describe_sigmf(metadata, path, path)
    return _placed(found, datas[0].offset_data, datas[0].size)


def open_sigmf(path: Path) -> Recording:
    """A pair of files, or an archive."""
    if path.suffix.lower() == ".sigmf" and path.is_file():
        return _open_archive(path)
    data, meta = sigmf_files(path)
    if not meta.exists():
        raise ValueError(f"the metadata file {meta} is missing")
    metadata = _parse_metadata(
        read_bytes(meta, MAX_METADATA_BYTES, "SigMF metadata"), meta
    )
    found = _describe_sigmf(metadata, meta, data)
    if not data.is_file():
        # A name inside the metadata is never opened.
        named = "core:dataset" in metadata["global"]
        hint = "; core:dataset is not followed, so rename that file" if named else ""
        if not named and metadata["global"].get("core:metadata_only"):
            hint = "; core:metadata_only says that it comes without samples"
        raise ValueError(f"the data file {data} is missing{hint}")
    return _placed(found, 0, data.stat().st_size)


def sigmf_metadata(
    sample_rate: Optional[float],
    frequency: Optional[float],
    samples_per_symbol: Optional[float],
) -> Json:
    """For cf32_le samples. What is not known is left out."""
    top: Json = {
        "core:datatype": "cf32_le",
        "core:version": "1.0.0",
        "core:recorder": "gr-sise",
        "core:sample_rate": sample_rate,
        "core:extensions": [{"name": "sise", "version": "1.0.0", "optional": True}],
        "sise:samples_per_symbol": samples_per_symbol,
    }
    now = datetime.datetime.now(datetime.timezone.utc).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
    capture: Json = {
        "core:sample_start": 0,
        "core:frequency": frequency,
        "core:datetime": now,
    }
    known = [{k: v for k, v in part.items() if v is not None} for part in (top, capture)]
    return {"global": known[0], "captures": known[1:], "annotations": []}
