# SPDX-License-Identifier: GPL-3.0-or-later
"""IQ WAV headers."""

import struct
from pathlib import Path

from .samples import Recording

_UNKNOWN_SIZE = 0xFFFFFFFF


def open_wav(path: Path) -> Recording:
    """Python's wave module reads neither float samples nor files over 4 GiB."""
    total = path.stat().st_size
    with open(path, "rb") as file:
        head = file.read(12)
        if head[:4] not in (b"RIFF", b"RF64") or head[8:] != b"WAVE":
            raise ValueError(f"{path} is not a WAV file")
        layout = sizes = b""
        for _ in range(1000):
            name, size = struct.unpack("<4sI", file.read(8).ljust(8, b"\0"))
            if name == b"data" or file.tell() >= total:
                break
            start = file.tell()
            layout = file.read(min(size, 40)) if name == b"fmt " else layout
            sizes = file.read(min(size, 16)) if name == b"ds64" else sizes
            file.seek(start + size + size % 2)
        if name != b"data" or len(layout) < 16:
            raise ValueError(
                f"{path} is a damaged WAV file: its fmt or data chunk is missing"
            )
        offset = file.tell()
    tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", layout)
    tag = int.from_bytes(layout[24:26], "little") if tag == 0xFFFE else tag
    types = {
        (1, 8): "u1",
        (1, 16): "<i2",
        (1, 24): "i3",
        (1, 32): "<i4",
        (3, 32): "<f4",
        (3, 64): "<f8",
    }
    if channels != 2:
        raise ValueError(f"{path} has {channels} channels; an IQ WAV file has two")
    if (tag, bits) not in types:
        raise ValueError(
            f"{path} is not plain PCM or float, but type {tag} with {bits} bits"
        )
    if size == _UNKNOWN_SIZE and len(sizes) == 16:  # RF64 keeps it there
        size = int.from_bytes(sizes[8:], "little")
    # A recorder that was cut off, or that ran past 4 GiB, leaves no usable size.
    length = total - offset if size in (0, _UNKNOWN_SIZE) else min(size, total - offset)
    return Recording(path, types[tag, bits], offset, length, float(rate) or None)


def wav_header(rate: int, size: int = _UNKNOWN_SIZE) -> bytes:
    """For `size` bytes of 16-bit PCM."""
    return struct.pack(
        "<4sI8sIHHIIHH4sI",
        b"RIFF",
        min(size + 36, _UNKNOWN_SIZE),
        b"WAVEfmt ",
        16,
        1,
        2,
        rate,
        4 * rate,
        4,
        16,
        b"data",
        min(size, _UNKNOWN_SIZE),
    )
