# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts over time, as the picture and the Qt sinks show them."""

import collections
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._link.profile import ProfileLike, link_profile
from .._link.streams import taps_of
from .._native import facts_of
from .._types import Array, Json
from .fates import is_credible

FLOOR_DB = -40
# A failed burst's SNR may read far lower, off any plot.
_LOWEST_SNR_DB = -10
# Symbols shown before the first strong path.
_PRECURSORS = 8


def delays(profile: link_profile) -> Array:
    """Those of a delay profile, in symbols."""
    return np.arange(-2 * _PRECURSORS, 2 * (profile._settings.longest_channel + 4)) / 2


def delay_profile(facts: Json, grid: Array) -> Array:
    """A burst's power at each delay, in dB below its strongest path."""
    power = np.abs(taps_of(facts)) ** 2
    if not power.any():
        return np.full(len(grid), float(FLOOR_DB))
    own = facts["taps_delay"] + np.arange(len(power)) / 2
    placed = np.interp(grid, own, power / power.max(), 0, 0)
    return np.asarray(10 * np.log10(np.maximum(placed, 10 ** (FLOOR_DB / 10))))


class burst_monitor(gr.basic_block):
    """Turns a burst receiver's `pdus` and `failed` into PDUs for Qt sinks.

    Connect both to the port `bursts`. `delays` has the delay profile of each of the last
    `history` bursts in dB, for a time raster of that many rows. `snr` has their Es/N0,
    for a time sink: good bursts in the real part, and failed ones in the imaginary.
    An unchecked burst is with the good ones, unless its `error_rate` is above 0.1.
    """

    def __init__(self, profile: ProfileLike = "default", history: int = 30) -> None:
        if not 1 <= history <= 10000:
            raise ValueError(f"history must be from 1 to 10000, not {history}")
        gr.basic_block.__init__(self, "burst_monitor", None, None)
        self._delays = delays(link_profile(profile))
        silence = delay_profile({}, self._delays)
        self._profiles = collections.deque([silence] * history, history)
        self._snrs = collections.deque([FLOOR_DB * (1 + 1j)] * history, history)
        self.message_port_register_in(pmt.intern("bursts"))
        self.set_msg_handler(pmt.intern("bursts"), self._handle)
        for port in ("delays", "snr"):
            self.message_port_register_out(pmt.intern(port))

    def columns(self) -> int:
        """Of the raster: two for each symbol of delay, from -8 on."""
        return len(self._delays)

    def _handle(self, pdu: Any) -> None:
        try:
            facts = facts_of(pdu)
            row = delay_profile(facts, self._delays)
            snr_db = max(facts.get("snr_db", _LOWEST_SNR_DB), _LOWEST_SNR_DB)
            snr = (
                complex(snr_db, FLOOR_DB)
                if is_credible(facts)
                else complex(FLOOR_DB, snr_db)
            )
        except (KeyError, TypeError, ValueError, RuntimeError):
            gr.logger(self.name()).warn("ignored a message that is no burst's report")
            return
        self._profiles.append(row)
        self._snrs.append(snr)
        raster = np.concatenate(self._profiles).tolist()
        for port, vector in (
            ("delays", pmt.init_f32vector(len(raster), raster)),
            ("snr", pmt.init_c32vector(len(self._snrs), list(self._snrs))),
        ):
            self.message_port_pub(pmt.intern(port), pmt.cons(pmt.PMT_NIL, vector))
