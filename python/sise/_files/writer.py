# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing a recording, in any of the formats."""

import contextlib
import tempfile
from pathlib import Path
from typing import IO, Any, Optional, Union

import numpy as np

from .._types import Array
from .byte_stream import is_standard_stream
from .output import open_output, write_json
from .recordings import RAW_AUDIO, RAW_IQ
from .samples import encode
from .sigmf import sigmf_files, sigmf_metadata
from .sigmf_archive import is_archive_name, write_archive
from .sndfile import CompressedWriter
from .wav import wav_header

_PART_TYPES = {
    **RAW_IQ,
    **RAW_AUDIO,
    "sigmf": "<f4",
    "wav": "<i2",
    "flac": "i2",
    "ogg": "i2",
}
_HIGHEST_AUDIO_RATE = 2**30


def clips(kind: str) -> bool:
    """Whether the format is written with integers, which end at full scale."""
    return np.dtype(_PART_TYPES[kind]).kind != "f"


def holds_whole_rates(kind: str) -> bool:
    """Whether the format stores its sample rate as a whole number."""
    return kind in ("wav", "flac", "ogg")


def written_files(path: Path, kind: str) -> list[Path]:
    """That writing a recording makes or replaces.

    The name x.sigmf stands for a pair of files. An archive of that very name would hide
    the pair from a reader, so it is replaced too.
    """
    if is_standard_stream(path):
        return []
    if kind != "sigmf" or (is_archive_name(path) and path.suffix.lower() != ".sigmf"):
        return [path]
    return sigmf_files(path) + (
        [path] if is_archive_name(path) and path.is_file() else []
    )


class RecordingWriter:
    """SigMF is written as 32-bit floats, and WAV and FLAC as 16-bit PCM."""

    def __init__(
        self,
        path: Path,
        kind: str,
        sample_rate: Optional[float],
        frequency: Optional[float] = None,
        samples_per_symbol: Optional[float] = None,
        offset: Optional[float] = None,
        real: bool = False,
        channels: int = 1,
    ) -> None:
        if real and kind in RAW_IQ:
            raise ValueError(f"{kind} holds IQ; write real samples as wav, s16 or f32")
        self._rate = round(sample_rate or 0)
        if holds_whole_rates(kind) and not 1 <= self._rate < _HIGHEST_AUDIO_RATE:
            raise ValueError(
                f"a {kind.upper()} file needs a sample rate; give --rate, from 1 to"
                " below 1e9"
            )
        self._kind, self._real = kind, real
        self._parts = channels * (1 if real else 2)
        self.samples = 0
        self.clipped = 0
        self._cleanup = contextlib.ExitStack()
        if kind == "sigmf":
            metadata = sigmf_metadata(
                sample_rate, frequency, samples_per_symbol, offset, real, channels
            )
            path = self._prepare_sigmf(path, metadata)
        self._file: Union[IO[bytes], CompressedWriter]
        if kind in CompressedWriter.HIGHEST_RATE:
            self._file = CompressedWriter(path, kind, self._rate, self._parts)
        else:
            self._file = open_output(path)
        self._cleanup.callback(self._file.close)
        if kind == "wav" and not isinstance(self._file, CompressedWriter):
            self._file.write(wav_header(self._rate, self._parts))
            if not is_standard_stream(path) and self._file.seekable():
                self._cleanup.callback(self._fill_in_sizes, self._file)

    def _prepare_sigmf(self, path: Path, metadata: dict[str, Any]) -> Path:
        """Returns the data file. The rest is written when that is closed."""
        if is_standard_stream(path):
            raise ValueError("sigmf cannot go to standard output")
        files = written_files(path, "sigmf")
        data, meta = sigmf_files(path)
        if data not in files:
            scratch = self._cleanup.enter_context(
                tempfile.TemporaryDirectory(dir=path.parent)
            )
            data, meta = sigmf_files(Path(scratch) / "recording")
        if is_archive_name(files[-1]):
            self._cleanup.callback(write_archive, path, data, meta)
        self._cleanup.callback(write_json, meta, metadata)
        return data

    def _fill_in_sizes(self, file: IO[bytes]) -> None:
        file.seek(0)
        file.write(wav_header(self._rate, self._parts, 2 * self._parts * self.samples))

    def write(self, samples: Array) -> None:
        """A column for each channel. Integers clip at full scale, which is counted."""
        values = np.ascontiguousarray(samples, np.float32 if self._real else np.complex64)
        rows = values.view(np.float32).reshape(-1, self._parts)
        stored, clipped = encode(rows, _PART_TYPES[self._kind])
        if isinstance(self._file, CompressedWriter):
            self._file.write(stored)
        else:
            self._file.write(stored.tobytes())
        self.samples += len(samples)
        self.clipped += clipped

    def __enter__(self) -> "RecordingWriter":
        return self

    def __exit__(self, *_: Any) -> None:
        self._cleanup.close()
