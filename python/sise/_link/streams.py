# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that join Python's iterators and functions to a flowgraph."""

import threading
from typing import Any, Callable, Iterable, Optional

import numpy as np
import pmt
from gnuradio import gr

from .._types import Array, Json


class Guarded:
    """Keeps an exception for the main thread. In a block's, it hangs the graph."""

    error: Optional[Exception] = None


class IteratorSource(gr.sync_block, Guarded):
    """Streams an iterable's arrays, and ends with it. Empty ones let a graph stop."""

    def __init__(self, arrays: Iterable[Array], item: Any) -> None:
        gr.sync_block.__init__(self, "iterator_source", None, [item])
        self._arrays = iter(arrays)
        self._rest: Array = np.zeros(0, item)

    def work(self, _: list[Array], outputs: list[Array]) -> int:
        """Called by the scheduler."""
        try:
            if not len(self._rest):
                self._rest = next(self._arrays)
        except StopIteration:
            return -1
        except Exception as error:
            self.error = error
            return -1
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count


class FunctionSink(gr.sync_block, Guarded):
    """Hands complex samples to a function."""

    def __init__(self, take: Callable[[Array], None]) -> None:
        gr.sync_block.__init__(self, "function_sink", [np.complex64], None)
        self._take = take

    def work(self, inputs: list[Array], _: list[Array]) -> int:
        """Called by the scheduler."""
        try:
            self._take(inputs[0])
        except Exception as error:
            self.error = error
            return -1
        return len(inputs[0])


class PduSink(gr.basic_block, Guarded):
    """Hands each PDU on the port `pdus` to a function, as its metadata and its bytes."""

    def __init__(self, take: Callable[[Json, bytes], None]) -> None:
        gr.basic_block.__init__(self, "pdu_sink", None, None)
        self._take = take
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.handle)

    def handle(self, pdu: Any) -> None:
        """Called by the scheduler."""
        try:
            facts = {
                key: pmt.to_python(
                    pmt.dict_ref(pmt.car(pdu), pmt.intern(key), pmt.PMT_NIL)
                )
                for key in ("snr_db", "carrier_offset", "iterations")
            }
            self._take(facts, bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
        except Exception as error:
            self.error = self.error or error


def run_graph(
    graph: gr.top_block, guarded: Iterable[Guarded], go_on: Callable[[], bool]
) -> bool:
    """Run until `go_on`, asked ten times a second, says no. True if it ended first."""
    watched = list(guarded)
    graph.start()
    # Not graph.wait(), which keeps Ctrl-C for itself.
    waiter = threading.Thread(
        target=gr.top_block_wait_unlocked, args=[graph._impl], daemon=True
    )
    waiter.start()
    try:
        while waiter.is_alive() and not any(b.error for b in watched) and go_on():
            waiter.join(0.1)
        ended = not waiter.is_alive()
    finally:
        graph.stop()
        waiter.join(5)
    for block in watched:
        if block.error:
            raise block.error
    return ended
