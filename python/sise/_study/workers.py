# SPDX-License-Identifier: GPL-3.0-or-later
"""Where frames run: on this machine's cores, or on a Dask cluster."""

import contextlib
import os
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Callable, Iterator, NamedTuple, Optional


class Workers(NamedTuple):
    """An executor, how many tasks keep it busy, and how long one should last."""

    executor: Executor
    depth: Callable[[], int]
    task_seconds: float


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError(
            "--scheduler needs Dask distributed; install python3-distributed"
        ) from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except OSError as error:
        raise ValueError(f"no Dask scheduler answers at {address}") from error
    with client:
        # Dask runs a lost worker's tasks again. Each comes back once, as its future.
        yield Workers(
            client.get_executor(pure=False),
            lambda: 2 * max(1, int(sum(client.nthreads().values()))),
            1.0,
        )


@contextlib.contextmanager
def open_workers(jobs: int = 0, scheduler: Optional[str] = None) -> Iterator[Workers]:
    """`jobs` threads, or one on each core; the kernels release the GIL."""
    if scheduler:
        with _cluster(scheduler) as workers:
            yield workers
        return
    threads = jobs or len(os.sched_getaffinity(0))
    with ThreadPoolExecutor(threads) as pool:
        yield Workers(pool, lambda: threads + 1, 0.1)
