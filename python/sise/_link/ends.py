# SPDX-License-Identifier: GPL-3.0-or-later
"""Each end of the link as a single block."""

from typing import Optional

from gnuradio import gr

from .. import _native
from .profile import MAX_SENSORS, ProfileLike, link_profile


class burst_transmitter(gr.hier_block2):
    """PDUs on the port `pdus` in, whole bursts out, tagged as a USRP sink needs.

    With `byte_stream` it also has a stream input, whose bytes are cut into frames.
    No sample's magnitude exceeds `amplitude`. If the profile has a header, a PDU's
    `modulation` and `code`, or tags of those names, choose them for its burst.
    """

    def __init__(
        self,
        profile: ProfileLike = "default",
        byte_stream: bool = False,
        amplitude: float = 0.9,
        length_tag: str = "packet_len",
    ) -> None:
        inputs = 1 if byte_stream else 0
        super().__init__(
            "burst_transmitter",
            gr.io_signature(inputs, inputs, gr.sizeof_char),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        profile = link_profile(profile)
        self._framer = _native.framer_bc(profile, length_tag)
        self._shaper = _native.pulse_shaper_cc(profile, amplitude, length_tag)
        self.connect(self._framer, self._shaper, self)
        self.message_port_register_hier_in("pdus")
        self.msg_connect(self, "pdus", self._framer, "pdus")
        if byte_stream:
            self.connect(self, self._framer)

    def packets(self) -> int:
        """Bursts made so far."""
        return self._framer.packets()

    def dropped(self) -> int:
        """Bad PDUs dropped so far."""
        return self._framer.dropped()


class burst_receiver(gr.hier_block2):
    """An endless stream in, good frames out as PDUs on the port `pdus`.

    With no CRC, frames leave there too, with the `fate` "unchecked" and an `error_rate`.
    Frames that fail their CRC leave on `failed`, bursts that lack samples on `cut`, and
    each burst's channel on `taps`. With `symbols` there is a stream output of equalized
    symbols, and `unequalized` adds a second of the same symbols as they came.
    `samples_per_symbol` need not be whole, and 0 takes the profile's. `sample_rate` is
    in Hz, for streams without `rx_rate` tags. There is an input for each of `sensors`,
    all on one clock. If `live`, it gives up sooner on bursts while others back up; with
    None it does behind a radio, a sound card or a UDP source.
    """

    def __init__(
        self,
        profile: ProfileLike = "default",
        samples_per_symbol: float = 0,
        sample_rate: float = 0,
        symbols: bool = False,
        threads: int = 1,
        unequalized: bool = False,
        sensors: int = 1,
        live: Optional[bool] = None,
    ) -> None:
        if sensors not in range(1, MAX_SENSORS + 1):
            raise ValueError(f"sensors must be from 1 to {MAX_SENSORS}, not {sensors}")
        outputs = 2 if unequalized else 1 if symbols else 0
        super().__init__(
            "burst_receiver",
            gr.io_signature(sensors, sensors, gr.sizeof_gr_complex),
            gr.io_signature(outputs, outputs, gr.sizeof_gr_complex),
        )
        profile = link_profile(profile)
        self._detector = _native.burst_detector_cc(
            profile, samples_per_symbol, sample_rate, report_cut=True
        )
        self._decoder = _native.burst_decoder_cc(
            profile, threads, symbols=outputs > 0, live=live
        )
        self._unused = _native.discard(gr.sizeof_gr_complex)
        for sensor in range(sensors):
            self.connect((self, sensor), (self._detector, sensor))
        self.connect(self._detector, self._decoder, self if outputs else self._unused)
        if unequalized:
            self.connect((self._decoder, 1), (self, 1))
        for port in ("pdus", "failed", "cut", "taps"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self._decoder, port, self, port)

    def good(self) -> int:
        """Frames delivered so far, good or unchecked."""
        return self._decoder.good()

    def failed(self) -> int:
        """Frames that failed their CRC."""
        return self._decoder.failed()

    def hurried(self) -> int:
        """Frames that were given up to keep up with a live source."""
        return self._decoder.hurried()

    def dropped(self) -> int:
        """Bursts that were found but cut short, or could not be decoded at all."""
        return self._detector.dropped() + self._decoder.dropped()

    def _is_decoding(self) -> bool:
        done = self.good() + self.failed() + self.dropped()
        return done < self._detector.packets()
