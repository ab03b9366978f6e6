# SPDX-License-Identifier: GPL-3.0-or-later
"""Watterson's channel on audio."""

import numpy as np
from gnuradio import gr

from .. import _native
from .._types import Array

# A Blackman window spreads the Hilbert filter's step over 2.75 bins on each side. With
# so many seconds on each side of its centre, it is exact from 140 Hz up.
_HILBERT_REACH = 0.01
_LEAST_REACH, _MOST_REACH = 128, 8192  # in samples


def analytic_taps(sample_rate: float) -> Array:
    """They give real samples their imaginary part, half their length later."""
    from gnuradio import fft, filter  # slow to import, as blocks is

    reach = min(max(round(_HILBERT_REACH * sample_rate), _LEAST_REACH), _MOST_REACH)
    taps = 1j * np.array(filter.firdes.hilbert(2 * reach + 1, fft.window.WIN_BLACKMAN))
    taps[reach] = 1
    return np.asarray(taps)


class watterson_channel_ff(gr.hier_block2):
    """Watterson's HF channel on audio: two equal fading paths, and noise.

    The arguments are those of watterson_channel_cc. The output is about 10 ms late, and
    the signal should keep 140 Hz clear of 0 Hz and of half the sample rate.
    """

    def __init__(
        self, conditions: str, sample_rate: float, noise_var: float = 0, seed: int = 1
    ) -> None:
        from gnuradio import blocks, filter

        audio = gr.io_signature(1, 1, gr.sizeof_float)
        super().__init__("watterson_channel_ff", audio, audio)
        self._paths = _native.watterson_channel_cc(conditions, sample_rate, 0, seed)
        self.set_noise_var(noise_var)
        analytic = filter.fir_filter_fcc(1, analytic_taps(sample_rate).tolist())
        self.connect(self, analytic, self._paths, blocks.complex_to_real(), self)

    def set_noise_var(self, noise_var: float) -> None:
        """Use this variance for each sample's noise from now on."""
        self._paths.set_noise_var(2 * noise_var)
