# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that join Python's iterators and functions to a flowgraph, and running one."""

import re
import threading
import time
from typing import Any, Callable, Iterable, Optional

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from .._types import Array, Json

_POLL_SECONDS = 0.1
_STOP_SECONDS = 2.0
_RUNNER_NAME = "sise flowgraph"


class BlockError(Exception):
    """A block has thrown, which ends its thread and would leave the others waiting."""


class Guarded:
    """Keeps an exception for the main thread. In a block's, it hangs the graph."""

    error: Optional[Exception] = None


class IteratorSource(gr.sync_block, Guarded):
    """Streams an iterable's arrays, and ends with it. Empty ones let a graph stop.

    With a `length_tag`, each array is a packet. With several `outputs`, it has a column
    for each.
    """

    def __init__(
        self, arrays: Iterable[Array], item: Any, length_tag: str = "", outputs: int = 1
    ) -> None:
        gr.sync_block.__init__(self, "iterator_source", None, [item] * outputs)
        self._arrays = iter(arrays)
        self._length_tag = length_tag
        self._rest: Array = np.zeros(0, item)

    def end(self) -> None:
        """As if the iterable had no more arrays."""
        self._arrays = iter(())

    def work(self, _: list[Array], outputs: list[Array]) -> int:
        """Called by the scheduler."""
        try:
            if not len(self._rest):
                self._rest = next(self._arrays)
                if self._length_tag and len(self._rest):
                    key, length = pmt.intern(self._length_tag), pmt.from_long(
                        len(self._rest)
                    )
                    self.add_item_tag(0, self.nitems_written(0), key, length)
        except StopIteration:
            return -1
        except Exception as error:
            self.error = error
            return -1
        count = min(len(self._rest), len(outputs[0]))
        rows, self._rest = self._rest[:count], self._rest[count:]
        for output, column in zip(outputs, rows.reshape(count, len(outputs)).T):
            output[:count] = column
        return count


def held_open(arrays: Iterable[Array]) -> Iterable[Array]:
    """For an IteratorSource that must not end. A device's block would stop with it."""
    yield from arrays
    while True:
        time.sleep(_POLL_SECONDS / 2)
        yield np.zeros(0)


class FunctionSink(gr.sync_block, Guarded):
    """Hands samples to a function."""

    def __init__(self, take: Callable[[Array], None], item: Any = np.complex64) -> None:
        gr.sync_block.__init__(self, "function_sink", [item], None)
        self._take = take

    def work(self, inputs: list[Array], _: list[Array]) -> int:
        """Called by the scheduler."""
        try:
            self._take(inputs[0])
        except Exception as error:
            self.error = error
            return -1
        return len(inputs[0])


def taps_of(facts: Json) -> Array:
    """Those of _native.facts_of() are still a PMT. Empty for a burst that was cut."""
    return np.array(pmt.c32vector_elements(facts["taps"]) if "taps" in facts else [])


class PduSink(gr.basic_block, Guarded):
    """Hands each PDU on the port `pdus` to a function, as its metadata and its bytes."""

    def __init__(self, take: Callable[[Json, bytes], None]) -> None:
        gr.basic_block.__init__(self, "pdu_sink", None, None)
        self._take = take
        self._called = False
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.handle)

    def handle(self, pdu: Any) -> None:
        """Called by the scheduler."""
        if not self._called:
            self._called = True
            _native.keep_thread_state()
        try:
            self._take(_native.facts_of(pdu), _native.payload_of(pdu))
        except Exception as error:
            self.error = self.error or error


def _read_log(logged: dict[str, str]) -> None:
    """Raises what a block threw."""
    for logger, text in _native.take_log():
        logged[logger] = text
        if logger == "thread_body_wrapper":
            cause = re.sub(r"^ERROR thread\[.*?>\]: ", "", text)
            raise BlockError(cause.strip().split("\n\nAt:")[0])


def graph_is_stuck() -> bool:
    """Whether run_graph has had to leave a graph's threads behind.

    GNU Radio cannot stop a graph in which a start() has thrown, nor a block that does
    not return from a call.
    """
    return any(thread.name == _RUNNER_NAME for thread in threading.enumerate())


def run_graph(
    graph: gr.top_block,
    guarded: Iterable[Guarded],
    go_on: Callable[[], bool],
    logged: Optional[dict[str, str]] = None,
    drain_seconds: float = 0,
) -> bool:
    """Run until `go_on`, asked ten times a second, says no. True if it ended first.

    `logged` gets the last line that each block has logged, by the block's name. When
    a block has thrown, the others run on for `drain_seconds`.
    """
    logged = {} if logged is None else logged
    watched = list(guarded)
    started = threading.Event()
    failures: list[Exception] = []

    def run() -> None:
        try:
            graph.start()  # which never returns if a block's start() throws
            started.set()
            # Not graph.wait(), which keeps Ctrl-C for itself.
            gr.top_block_wait_unlocked(graph._impl)
        except RuntimeError as error:
            failures.append(BlockError(error))

    _native.take_log()
    runner = threading.Thread(target=run, name=_RUNNER_NAME, daemon=True)
    runner.start()
    try:
        while runner.is_alive() and not any(block.error for block in watched):
            _read_log(logged)
            if started.wait(_POLL_SECONDS) and not go_on():
                break
            runner.join(_POLL_SECONDS)
        ended = not runner.is_alive()
    except BlockError:
        runner.join(drain_seconds if started.is_set() else 0)
        raise
    finally:
        if started.is_set():
            graph.stop()
            runner.join(_STOP_SECONDS)
    for error in failures + [block.error for block in watched if block.error]:
        raise error
    if ended:
        _read_log(logged)
    return ended
