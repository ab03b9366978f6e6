# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of the manual's performance page for gr_sise rx as its input grows."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

ROUNDS = 3
MILD = "--channel 1,0.3j,-0.15"


def run(line):
    """CPU seconds and peak megabytes. The command must succeed."""
    quiet = subprocess.DEVNULL
    child = subprocess.Popen(["gr_sise", *line.split()], stdout=quiet, stderr=quiet)
    _, status, used = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    assert child.returncode == 0, line
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1e3


def measure(bursts, air=MILD, frame_bytes=256, **settings):
    keys = {"version": 1, "frame_bytes": frame_bytes, **settings}
    Path("link.yml").write_text("".join(f"{k}: {v}\n" for k, v in keys.items()))
    Path("file").write_bytes(np.random.default_rng(1).bytes(bursts * frame_bytes))
    run("tx file -o sent.cf32 --profile link.yml --raw")
    run(f"channel sent.cf32 -o heard.sigmf-meta {air} --snr 12")
    line = "rx heard.sigmf-meta -o copy --profile link.yml --raw --jobs 1"
    seconds, megabytes = min(run(line) for _ in range(ROUNDS))
    assert Path("copy").read_bytes() == Path("file").read_bytes()
    return f"{seconds:.2f} s, {megabytes:.0f} MB"


def dense(length):
    """Equal Rayleigh paths at every symbol, and a profile with room for them."""
    taps = np.random.default_rng(1).standard_normal(2 * length).view(complex)
    np.save("taps.npy", taps / np.linalg.norm(taps))
    preamble = f"{{length: {round(5.5 * length)}, seed: 1}}"
    return measure(
        50, "--channel taps.npy", 2048, longest_channel=length, preamble=preamble
    )


def main():
    rows = (
        ("Recording: 1, 1000 and 10000 bursts", measure, (1, 1000, 10000)),
        (
            "Frame: 100 bursts of 1000 and 10000 bytes",
            lambda n: measure(100, MILD, n),
            (1000, 10000),
        ),
        (
            "Channel: 50 bursts of 2048 bytes on 100 and 1000 dense taps",
            dense,
            (100, 1000),
        ),
        (
            "Sensors: 200 bursts on 1, 2 and 8",
            lambda n: measure(200, f"{MILD} --sensors {n}"),
            (1, 2, 8),
        ),
    )
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, figure, sizes in rows:
            print(f"| {name} | {'; '.join(map(figure, sizes))} |", flush=True)


if __name__ == "__main__":
    main()
