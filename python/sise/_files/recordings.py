# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of complex samples: raw, SigMF and IQ WAV."""

import math
from pathlib import Path
from typing import IO, Any, Optional

import numpy as np

from .._types import Array
from .output import write_json
from .samples import Recording
from .sigmf import open_sigmf, sigmf_files, sigmf_metadata
from .wav import open_wav, wav_header

FORMATS = ("cf32", "ci16", "cu8", "sigmf", "wav")
_RAW = {"cf32": "<f4", "ci16": "<i2", "cu8": "u1"}
_BY_ENDING = {
    **{name: name for name in FORMATS},
    **dict.fromkeys(("fc32", "cfile", "c64", "complex"), "cf32"),
    **dict.fromkeys(("cs16", "sc16"), "ci16"),
    **dict.fromkeys(("sigmf-meta", "sigmf-data"), "sigmf"),
}


def format_of(path: Path, named: Optional[str]) -> str:
    """The named format, or the one that the file's ending implies."""
    ending = path.suffix[1:].lower()
    if not named and ending not in _BY_ENDING and str(path) != "-":
        raise ValueError(
            f"cannot tell the format of {path} from its ending; give --format with"
            " one of "
            + ", ".join(FORMATS)
        )
    return str(named or _BY_ENDING.get(ending, "cf32"))


def written_files(path: Path, kind: str) -> list[Path]:
    """That writing a recording makes."""
    return sigmf_files(path) if kind == "sigmf" else [path]


def open_recording(path: Path, named_format: Optional[str] = None) -> Recording:
    """Reads only what describes the samples. '-' is standard input."""
    kind = format_of(path, named_format)
    if kind == "sigmf":
        return open_sigmf(path)
    if kind == "wav":
        return open_wav(path)
    if str(path) != "-" and (path.is_dir() or not path.exists()):
        path.open("rb").close()  # for the system's own message
    return Recording(
        path, _RAW[kind], size=path.stat().st_size if path.is_file() else None
    )


class RecordingWriter:
    """SigMF is written as cf32_le, and WAV as 16-bit PCM."""

    def __init__(
        self,
        path: Path,
        kind: str,
        sample_rate: Optional[float],
        frequency: Optional[float] = None,
        samples_per_symbol: Optional[float] = None,
    ) -> None:
        if kind == "wav" and not (sample_rate and 1 <= sample_rate < 2**30):
            raise ValueError("a WAV file needs a sample rate below 1e9; give --rate")
        if str(path) == "-" and kind not in _RAW:
            raise ValueError(f"{kind} cannot go to standard output")
        self._kind = kind
        self._type = np.dtype(_RAW.get(kind, "<i2" if kind == "wav" else "<f4"))
        self._files = written_files(path, kind)
        self._wav_rate = round(sample_rate or 0)
        self._metadata = sigmf_metadata(sample_rate, frequency, samples_per_symbol)
        self._file: IO[bytes] = open(1 if str(path) == "-" else self._files[0], "wb")
        self.samples = 0
        self.clipped = 0
        if kind == "wav":
            self._file.write(wav_header(self._wav_rate))

    def write(self, samples: Array) -> None:
        """Integer formats clip at full scale, and count how often."""
        parts = np.ascontiguousarray(samples, np.complex64).view(np.float32)
        if self._type.kind != "f":
            limits = np.iinfo(self._type)
            half = (limits.max - limits.min) / 2
            self.clipped += int(np.count_nonzero(np.abs(parts) > 1))
            scaled = np.nan_to_num(parts) * math.floor(half) + (
                half if limits.min == 0 else 0
            )
            parts = np.clip(np.rint(scaled), limits.min, limits.max)
        self._file.write(parts.astype(self._type, copy=False).tobytes())
        self.samples += len(samples)

    def __enter__(self) -> "RecordingWriter":
        return self

    def __exit__(self, *_: Any) -> None:
        with self._file:
            if self._kind == "wav" and self._file.seekable():
                self._file.seek(0)
                self._file.write(wav_header(self._wav_rate, 4 * self.samples))
        if self._kind == "sigmf":
            write_json(self._files[1], self._metadata)
