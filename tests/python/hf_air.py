# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals of the HF standards, as complex samples at 9600 a second."""

import numpy as np
from gnuradio import blocks, gr, sise
from gnuradio.sise import _native
from gnuradio.sise._link.streams import PduSink

RATE = 9600
FOX = b"THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 1234567890"


def sent(name, message, framing="sync"):
    """Of unit power. `name` is the waveform and the mode."""
    samples = _native.serial_modulator(*name.split(), framing, 1, 4).send(message)
    return samples / np.sqrt(np.mean(np.abs(samples) ** 2))


def message_for(name, seconds, rng):
    return rng.bytes(round(seconds * int(name.split()[1].rstrip("USVMLZ")) / 8))


def heard(samples, rng, snr_db, channel=None, hertz=0, drift=0, ppm=0):
    """With noise alone before and after. The SNR is in 3 kHz."""
    samples = np.r_[np.zeros(rng.integers(RATE)), samples, np.zeros(3000)]
    if channel:
        samples = _native.watterson(channel, RATE, rng.integers(1000)).apply(samples)
    if ppm:
        samples = _native.resampler(1 + ppm * 1e-6, 0).push(samples)
    time = np.arange(len(samples)) / RATE
    samples = samples * np.exp(2j * np.pi * (hertz + drift * time / 2) * time)
    deviation = np.sqrt(RATE / 3000 / 2 / 10 ** (snr_db / 10))
    return samples + rng.normal(0, deviation, 2 * len(samples)).view(complex)


def messages(samples, waveform="auto", iterations=20):
    """Each one's bytes, and whether its start was heard."""
    return _native.receive_serial(samples, 4, waveform, iterations)


def reports(*sensors, waveform="auto", rate=RATE, **settings):
    """The block's PDUs, as facts and bytes."""
    real = not np.iscomplexobj(sensors[0])
    make = sise.hf_receiver_fb if real else sise.hf_receiver_cb
    graph, receiver, found = gr.top_block(), make(waveform, rate, **settings), []
    for port, samples in enumerate(sensors):
        source = blocks.vector_source_f if real else blocks.vector_source_c
        graph.connect(source(samples), (receiver, port))
    stream, sink = blocks.vector_sink_b(), PduSink(lambda *pdu: found.append(pdu))
    graph.connect(receiver, stream)
    graph.msg_connect(receiver, "reports", sink, "pdus")
    graph.run()
    assert bytes(stream.data()) == b"".join(payload for _, payload in found)
    return found


def wrong_bits(one, other):
    assert len(one) == len(other), f"{len(one)} bytes against {len(other)}"
    one, other = (np.frombuffer(part, np.uint8) for part in (one, other))
    return int(np.unpackbits(one ^ other).sum())
