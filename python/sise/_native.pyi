# SPDX-License-Identifier: GPL-3.0-or-later
"""Types of the compiled module."""

from typing import Any, Callable, Optional, Sequence, Union

from gnuradio import gr
from numpy.typing import ArrayLike

from ._link.profile import ProfileLike
from ._types import (
    Array,
    Bits,
    CodeLike,
    EqualizerLike,
    InterleaverLike,
    Json,
    Llrs,
    ModulationLike,
    Taps,
)

version: str
max_taps: int
max_subchannels: int
stall_threshold: int

_NoiseVar = Union[float, Array]

class modulation:
    def __init__(self, source: ModulationLike = ...) -> None: ...
    @property
    def name(self) -> str: ...
    @property
    def points(self) -> Array: ...
    @property
    def bits_per_symbol(self) -> int: ...

class code:
    def __init__(self, text: str = ...) -> None: ...
    @property
    def name(self) -> str: ...
    @property
    def most_bits(self) -> Optional[int]: ...
    @staticmethod
    def names() -> list[str]: ...
    def coded_bits(self, message_bits: int) -> int: ...
    def encode(self, bits: ArrayLike) -> Bits: ...

class interleaver:
    def __init__(self, source: InterleaverLike = ...) -> None: ...
    @property
    def name(self) -> str: ...
    def permutation(self, length: int) -> Array: ...

class equalizer:
    name: str
    def __init__(self, name: str) -> None: ...
    @staticmethod
    def names() -> list[str]: ...
    def equalize(
        self,
        received: ArrayLike,
        taps: Taps,
        noise_var: ArrayLike,
        prior: Optional[ArrayLike] = ...,
        modulation: ModulationLike = ...,
        tail: bool = ...,
        noise_spectrum: Optional[ArrayLike] = ...,
    ) -> Llrs: ...

def equalize(
    equalizer: EqualizerLike,
    received: ArrayLike,
    taps: Taps,
    noise_var: ArrayLike,
    prior: Optional[ArrayLike] = ...,
    modulation: ModulationLike = ...,
    tail: bool = ...,
    noise_spectrum: Optional[ArrayLike] = ...,
) -> Llrs: ...
def encode(
    bits: ArrayLike,
    code: CodeLike = ...,
    interleaver: InterleaverLike = ...,
    modulation: ModulationLike = ...,
) -> Array: ...
def register_code(name: str, factory: Callable[[str], Any]) -> None: ...
def suited_options(code: CodeLike, /) -> tuple[int, float]: ...
def register_equalizer(name: str, factory: Callable[[], EqualizerLike]) -> None: ...

class packet_block(gr.basic_block):
    def packets(self) -> int: ...
    def dropped(self) -> int: ...

class channel_block(packet_block):
    def set_taps(self, taps: Taps) -> None: ...
    def set_noise_var(self, noise_var: ArrayLike) -> None: ...
    def taps(self) -> Array: ...
    def noise_var(self) -> _NoiseVar: ...

class _IsiChannel(channel_block):
    def __init__(
        self,
        taps: Taps = ...,
        noise_var: ArrayLike = ...,
        seed: int = ...,
        mismatch: float = ...,
        fading: bool = ...,
        tag_channel: bool = ...,
        subchannels: int = ...,
        length_tag: str = ...,
        noise_spectrum: Optional[ArrayLike] = ...,
    ) -> None: ...

class _SoftEqualizer(channel_block):
    def __init__(
        self,
        taps: Taps = ...,
        noise_var: ArrayLike = ...,
        equalizer: str = ...,
        modulation: ModulationLike = ...,
        subchannels: int = ...,
        threads: int = ...,
        length_tag: str = ...,
        tail: bool = ...,
        noise_spectrum: Optional[ArrayLike] = ...,
    ) -> None: ...

class _TurboEqualizer(channel_block):
    def __init__(
        self,
        taps: Taps = ...,
        noise_var: ArrayLike = ...,
        receiver: str = ...,
        code: CodeLike = ...,
        interleaver: InterleaverLike = ...,
        modulation: ModulationLike = ...,
        iterations: Optional[int] = ...,
        self_iterations: int = ...,
        early_stop: bool = ...,
        effort: Optional[float] = ...,
        message_bits: int = ...,
        subchannels: int = ...,
        threads: int = ...,
        length_tag: str = ...,
        tail: bool = ...,
        noise_spectrum: Optional[ArrayLike] = ...,
    ) -> None: ...

class _Encoder(packet_block):
    def __init__(
        self,
        code: CodeLike = ...,
        interleaver: InterleaverLike = ...,
        modulation: ModulationLike = ...,
        length_tag: str = ...,
    ) -> None: ...

class isi_channel_ff(_IsiChannel): ...
class isi_channel_cc(_IsiChannel): ...
class soft_equalizer_ff(_SoftEqualizer): ...
class soft_equalizer_cf(_SoftEqualizer): ...
class turbo_equalizer_fb(_TurboEqualizer): ...
class turbo_equalizer_cb(_TurboEqualizer): ...
class encoder_bf(_Encoder): ...
class encoder_bc(_Encoder): ...

class combiner_ff(packet_block):
    def __init__(self, branches: int = ..., length_tag: str = ...) -> None: ...

class turbo_decoder_ff(packet_block):
    def __init__(
        self,
        code: CodeLike = ...,
        interleaver: InterleaverLike = ...,
        modulation: ModulationLike = ...,
        message_bits: int = ...,
        threads: int = ...,
        length_tag: str = ...,
    ) -> None: ...

class error_counter_bf(packet_block):
    def __init__(self, window: int = ..., length_tag: str = ...) -> None: ...
    def bits(self) -> int: ...
    def bit_errors(self) -> int: ...
    def frames(self) -> int: ...
    def frame_errors(self) -> int: ...
    def ber(self) -> float: ...
    def fer(self) -> float: ...
    def reset(self) -> None: ...

class framer_bc(gr.basic_block):
    def __init__(self, profile: ProfileLike = ..., length_tag: str = ...) -> None: ...
    def packets(self) -> int: ...
    def dropped(self) -> int: ...

class pulse_shaper_cc(packet_block):
    def __init__(
        self, profile: ProfileLike = ..., amplitude: float = ..., length_tag: str = ...
    ) -> None: ...

class _Tuner(gr.basic_block):
    def __init__(
        self,
        profile: ProfileLike,
        sample_rate: float,
        symbol_rate: float = ...,
        offset: float = ...,
    ) -> None: ...
    def set_offset(self, offset: float) -> None: ...

class _Upconverter(gr.basic_block):
    def __init__(
        self,
        profile: ProfileLike,
        sample_rate: float,
        symbol_rate: float = ...,
        offset: float = ...,
        padding: int = ...,
        length_tag: str = ...,
    ) -> None: ...
    def set_offset(self, offset: float) -> None: ...
    def packets(self) -> int: ...

class tuner_cc(_Tuner): ...
class tuner_fc(_Tuner): ...
class upconverter_cc(_Upconverter): ...
class upconverter_cf(_Upconverter): ...

class _HfReceiver(gr.basic_block):
    def __init__(
        self,
        waveform: str,
        sample_rate: float,
        offset: float = ...,
        mode: str = ...,
        framing: str = ...,
        iterations: int = ...,
        length_tag: str = ...,
    ) -> None: ...

class _HfTransmitter(gr.hier_block2):
    def __init__(
        self,
        waveform: str,
        mode: str,
        sample_rate: float,
        offset: float = ...,
        framing: str = ...,
        amplitude: float = ...,
        padding: int = ...,
        length_tag: str = ...,
    ) -> None: ...
    def packets(self) -> int: ...

class hf_receiver_cb(_HfReceiver): ...
class hf_receiver_fb(_HfReceiver): ...
class hf_transmitter_bc(_HfTransmitter): ...
class hf_transmitter_bf(_HfTransmitter): ...

class discard(gr.sync_block):
    def __init__(self, item_size: int, /) -> None: ...

class watterson_channel_cc(gr.sync_block):
    def __init__(
        self, conditions: str, sample_rate: float, noise_var: float = ..., seed: int = ...
    ) -> None: ...
    def set_noise_var(self, noise_var: float) -> None: ...

class burst_detector_cc(gr.basic_block):
    def __init__(
        self,
        profile: ProfileLike = ...,
        samples_per_symbol: float = ...,
        sample_rate: float = ...,
        length_tag: str = ...,
        report_cut: bool = ...,
    ) -> None: ...
    def packets(self) -> int: ...
    def dropped(self) -> int: ...

class burst_decoder_cc(packet_block):
    def __init__(
        self,
        profile: ProfileLike = ...,
        threads: int = ...,
        length_tag: str = ...,
        symbols: bool = ...,
        live: Optional[bool] = ...,
    ) -> None: ...
    def good(self) -> int: ...
    def failed(self) -> int: ...
    def hurried(self) -> int: ...

class burst_aligner_cc(packet_block):
    def __init__(
        self,
        profile: ProfileLike = ...,
        length: int = ...,
        threads: int = ...,
        length_tag: str = ...,
    ) -> None: ...

class channel_estimator_cc(packet_block):
    def __init__(
        self,
        training: ArrayLike,
        length: int = ...,
        subchannels: int = ...,
        length_tag: str = ...,
    ) -> None: ...

class burst_turbo_decoder_ff(packet_block):
    def __init__(
        self, profile: ProfileLike = ..., threads: int = ..., length_tag: str = ...
    ) -> None: ...
    def good(self) -> int: ...
    def failed(self) -> int: ...

# What follows is for the package's own use.

class receiver:
    def __init__(
        self,
        name: str,
        code: CodeLike,
        interleaver: InterleaverLike,
        modulation: ModulationLike,
        iterations: Optional[int],
        self_iterations: int,
        early_stop: bool,
        effort: Optional[float],
        main: Optional[EqualizerLike],
        branches: Sequence[EqualizerLike],
        /,
    ) -> None: ...
    def decode(
        self,
        received: ArrayLike,
        taps: Taps,
        noise_var: ArrayLike,
        message_bits: int,
        tail: bool,
        noise_spectrum: Optional[ArrayLike],
        /,
    ) -> tuple[Bits, Llrs, Optional[bool], int, bool, str]: ...

def decode(
    llr: ArrayLike,
    code: CodeLike,
    interleaver: InterleaverLike,
    modulation: ModulationLike,
    message_bits: int,
    /,
) -> tuple[Bits, Llrs, Optional[bool], Llrs]: ...
def combine(
    priors: list[Optional[ArrayLike]], extrinsics: list[ArrayLike], /
) -> tuple[Llrs, Array]: ...
def estimate_channel(
    received: ArrayLike, training: ArrayLike, length: int, /
) -> tuple[Array, _NoiseVar]: ...
def channel_names() -> list[str]: ...
def checked_taps(taps: Taps, /) -> Array: ...
def vector_target() -> str: ...

class trial_setup:
    symbols: int
    complex_samples: bool
    whitened_taps: Array
    def __init__(
        self,
        taps: ArrayLike,
        noise_weights: ArrayLike,
        snr_db: float,
        code: CodeLike,
        interleaver: InterleaverLike,
        modulation: ModulationLike,
        message_bits: int,
        seed: int,
        mismatch: float,
        fading: bool,
        noise_spectrum: Optional[ArrayLike],
        /,
    ) -> None: ...

class frame_outcome:
    bit_errors: int
    iterations: int
    converged: bool
    receiver: str
    seconds: float
    errors_by_iteration: list[int]

class error_rate_experiment:
    def __init__(
        self,
        setup: trial_setup,
        receiver: str,
        iterations: int,
        self_iterations: int,
        early_stop: bool,
        effort: float,
        /,
    ) -> None: ...
    def run(self, frame: int, /) -> frame_outcome: ...
    def last_frame(self) -> Json: ...

class ldpc_ensemble:
    classes: int
    def __init__(self, rows: list[int], columns: list[list[int]], /) -> None: ...
    @property
    def rows(self) -> list[int]: ...
    @property
    def columns(self) -> list[list[int]]: ...
    def branching(self) -> float: ...
    def iterations(self, equalizer: Array, most: float, /) -> float: ...
    def decoder_transfer(self, information: float, /) -> float: ...
    def annealed(
        self,
        equalizers: list[Array],
        bounds: tuple[int, int, float],
        temperature: float,
        moves: int,
        seed: int,
        /,
    ) -> "ldpc_ensemble": ...

def confidence_interval(events: float, trials: float, /) -> tuple[float, float]: ...
def equalizer_transfer(
    setup: trial_setup, name: str, prior: float, frames: int, /
) -> float: ...
def decoder_transfer(setup: trial_setup, information: float, frames: int, /) -> float: ...
def auto_rungs(setup: trial_setup, effort: float, /) -> list[tuple[str, float]]: ...
def grow_edges(
    rows: list[tuple[int, int]], columns: list[list[int]], lifting: int, seed: int, /
) -> list[list[int]]: ...
def count_cycles(shifts: list[list[int]], lifting: int, /) -> list[float]: ...
def trajectory(
    setup: trial_setup, name: str, iterations: int, frames: int, /
) -> list[tuple[float, float]]: ...
def information_rate(setup: trial_setup, frames: int, /) -> float: ...
def alphabet_information(points: modulation, snr: float, /) -> float: ...
def trellis_branches(setup: trial_setup, /) -> float: ...
def limiting_snrs(setup: trial_setup, /) -> dict[str, float]: ...
def decode_rows(llr: Array, code: CodeLike, /) -> Array: ...
def compare_with_volk(seconds: float, /) -> list[tuple[str, float, float, float]]: ...
def multiply_add_peak(seconds: float) -> float: ...
def multiply_adds(setup: trial_setup, name: str, coded: bool) -> float: ...
def time_passes(
    setup: trial_setup, name: str, iterations: int, new_channel: bool, seconds: float, /
) -> float: ...

class link_settings:
    frame_bits: int
    length_field: bool
    scrambler: list[int]
    differential: str
    preamble: list[complex]
    pilots: list[complex]
    pilot_length: int
    pilot_spacing: int
    trailing_pilots: bool
    samples_per_symbol: int
    pulse: list[float]
    guard: int
    longest_channel: int
    max_carrier_offset: float
    symbol_rate: float
    audio_carrier: float
    receiver: str
    header_repeats: int
    header_modulations: list[str]
    header_codes: list[str]
    def validate(self) -> None: ...
    def listed_choice(self, modulation: str, code: str, /) -> tuple[str, str]: ...
    def set_format(self, code: str, interleaver: Any, points: modulation, /) -> None: ...
    def suited_options(self) -> tuple[int, float]: ...
    def options(self) -> tuple[int, float]: ...
    def set_options(self, iterations: int, effort: float, /) -> None: ...
    def leading_symbols(self) -> list[complex]: ...
    def sizes(self, payload_bytes: int, /) -> tuple[int, int, int]: ...

class band_plan:
    sample_rate: float
    symbol_rate: float
    offset: float
    real: bool
    occupied: float
    samples_per_symbol: float
    def __init__(
        self, profile: Any, rate: float, baud: float, offset: float, real: bool, /
    ) -> None: ...

class watterson:
    delay: int
    def __init__(self, conditions: str, rate: float, seed: int, /) -> None: ...
    @staticmethod
    def names() -> list[str]: ...
    def apply(self, samples: Array, /) -> Array: ...

class resampler:
    def __init__(self, step: float, start: float, /) -> None: ...
    def push(self, samples: Array, /) -> Array: ...

class serial_modulator:
    mode: str
    bit_rate: int
    def __init__(
        self, waveform: str, mode: str, framing: str, amplitude: float, ratio: int, /
    ) -> None: ...
    def samples_for(self, message: bytes, /) -> int: ...
    def send(self, message: bytes, /) -> Array: ...

end_of_message: int

def first_unsendable(framing: str, message: bytes, /) -> Optional[int]: ...
def receive_serial(
    samples: Array, ratio: float, waveform: str, iterations: int, /
) -> list[tuple[bytes, bool]]: ...
def serial_band() -> dict[str, Any]: ...
def serial_framings() -> list[str]: ...
def serial_modes(waveform: str, /) -> list[str]: ...
def serial_standards() -> list[str]: ...
def erasure_encode(data: Array, numbers: list[int], wanted: list[int], /) -> Array: ...
def erasure_rebuild(
    data: Array,
    data_numbers: list[int],
    repair: Array,
    repair_numbers: list[int],
    lost: list[int],
    /,
) -> Array: ...
def facts_of(pdu: Any) -> dict[str, Any]: ...
def keep_thread_state() -> None: ...
def payload_of(pdu: Any) -> bytes: ...
def take_log() -> list[tuple[str, str]]: ...
def seeded_bits(seed: int, count: int, /) -> list[int]: ...
def seeded_symbols(seed: int, count: int, /) -> list[complex]: ...
def root_raised_cosine(rolloff: float, span: int, rate: int, /) -> list[float]: ...
