# Generated from grc/source by `python3 -m grc.source`. Do not edit.
id: sise_hf_receiver
label: HF Receiver
category: '[SISE]/HF Standards'
flags: [python, cpp]
parameters:
- id: type
  label: Sample type
  dtype: enum
  default: float
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    suffix: [fb, cb]
  hide: part
- id: waveform
  label: Waveform
  dtype: string
  default: auto
  options: [auto, ms110a, stanag4285, stanag4539]
- id: mode
  label: Mode
  dtype: string
  hide: ${ 'part' if not mode else 'none' }
- id: sample_rate
  label: Sample rate
  dtype: float
  default: '48000'
- id: offset
  label: Offset
  dtype: float
  default: '0'
  hide: ${ 'part' if not offset else 'none' }
- id: framing
  label: Framing
  dtype: string
  default: sync
  options: [sync, start-stop, ita2]
- id: iterations
  label: Iterations
  dtype: int
  default: '20'
  hide: part
- id: sensors
  label: Sensors
  dtype: int
  default: '1'
  hide: ${ 'part' if sensors == 1 else 'none' }
- id: length_tag
  label: Length tag
  dtype: string
  default: packet_len
  hide: part
inputs:
- label: in
  domain: stream
  dtype: ${ type }
  multiplicity: ${ sensors }
outputs:
- label: bytes
  domain: stream
  dtype: byte
- domain: message
  id: reports
  optional: true
asserts:
- ${ waveform in ('auto', 'ms110a', 'stanag4285', 'stanag4539') }
- ${ not mode or waveform != 'auto' }
- ${ sample_rate >= 3000 }
- ${ abs(offset) < sample_rate / 2 }
- ${ framing in ('sync', 'start-stop', 'ita2') }
- ${ 1 <= iterations <= 1000 }
- ${ 1 <= sensors <= 8 }
- ${ len(length_tag) > 0 }
templates:
  imports: from gnuradio import sise
  make: |-
    sise.hf_receiver_${type.suffix}(
        waveform=${waveform},
        mode=${mode},
        sample_rate=${sample_rate},
        offset=${offset},
        framing=${framing},
        iterations=${iterations},
        length_tag=${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/top_block.h>'
  - '#include <gnuradio/sise/hf_receiver.h>'
  declarations: gr::sise::hf_receiver_${type.suffix}::sptr ${id};
  make: |-
    <%! from gnuradio.sise import _companion as cpp %>\
    this->${id} = gr::sise::hf_receiver_${type.suffix}::make(
        ${cpp.text(waveform)},
        ${cpp.real(sample_rate)},
        ${cpp.real(offset)},
        ${cpp.text(mode)},
        ${cpp.text(framing)},
        ${cpp.count(iterations)},
        ${cpp.text(length_tag)});${cpp.advanced(id)}
  packages:
  - gnuradio-sise
  link:
  - gnuradio::gnuradio-sise
documentation: |-
  Receives MIL-STD-188-110A, STANAG 4285 and STANAG 4539 from audio or IQ. The bytes leave in tagged packets as they are decoded, which with a long interleaver is every few seconds. The port reports has the same as PDUs, with the mode, the SNR, the delay and Doppler spreads and the error rate.

  Mode: such as 2400L, to receive no other. Empty finds the mode.
  Sample rate: in Hz.
  Offset: the signal's centre from the stream's, in Hz. For audio, 0 takes 1800 Hz.
  Framing: bytes as they are, with a start and a stop bit, or as text in five-bit ITA2.
  Iterations: the most of the turbo loop.
  Sensors: 1 to 8 antennas or microphones on one sample clock, each with an input. They are combined so as to null interference, and may differ in level or be dead. Tags are read from the first, and with several, each report has sensor_snr_db.
file_format: 1
