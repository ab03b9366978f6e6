# Generated from grc/source by `python3 -m grc.source`. Do not edit.
id: sise_hf_transmitter
label: HF Transmitter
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
    suffix: [bf, bc]
  hide: part
- id: waveform
  label: Waveform
  dtype: string
  default: ms110a
  options: [ms110a, stanag4285, stanag4539]
- id: mode
  label: Mode
  dtype: string
  default: 2400L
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
- id: amplitude
  label: Peak amplitude
  dtype: float
  default: '0.9'
- id: padding
  label: Padding
  dtype: int
  default: '0'
  hide: ${ 'part' if not padding else 'none' }
- id: length_tag
  label: Length tag
  dtype: string
  default: packet_len
  hide: part
inputs:
- label: bytes
  domain: stream
  dtype: byte
outputs:
- label: out
  domain: stream
  dtype: ${ type }
asserts:
- ${ waveform in ('ms110a', 'stanag4285', 'stanag4539') }
- ${ mode }
- ${ sample_rate >= 3000 }
- ${ abs(offset) < sample_rate / 2 }
- ${ framing in ('sync', 'start-stop', 'ita2') }
- ${ 0 < amplitude <= 1 }
- ${ padding >= 0 }
- ${ len(length_tag) > 0 }
templates:
  imports: from gnuradio import sise
  make: |-
    sise.hf_transmitter_${type.suffix}(
        waveform=${waveform},
        mode=${mode},
        sample_rate=${sample_rate},
        offset=${offset},
        framing=${framing},
        amplitude=${amplitude},
        padding=${padding},
        length_tag=${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/top_block.h>'
  - '#include <gnuradio/sise/hf_transmitter.h>'
  declarations: gr::sise::hf_transmitter_${type.suffix}::sptr ${id};
  make: |-
    <%! from gnuradio.sise import _companion as cpp %>\
    this->${id} = gr::sise::hf_transmitter_${type.suffix}::make(
        ${cpp.text(waveform)},
        ${cpp.text(mode)},
        ${cpp.real(sample_rate)},
        ${cpp.real(offset)},
        ${cpp.text(framing)},
        ${cpp.real(amplitude)},
        ${cpp.count(padding)},
        ${cpp.text(length_tag)});${cpp.advanced(id)}
  packages:
  - gnuradio-sise
  link:
  - gnuradio::gnuradio-sise
documentation: |-
  Sends bytes as MIL-STD-188-110A, STANAG 4285 or STANAG 4539, in audio or IQ. Each tagged packet is one transmission, with the tags that a USRP Sink needs. Bytes without a tag are one transmission that lasts until they end.

  Mode: the rate and the interleaver. ms110a has 75 to 2400 with S, L or Z, and 4800S. stanag4285 has 75 to 2400 with S or L, and 1200U, 2400U and 3600U. stanag4539 has 3200, 4800, 6400, 8000 and 9600 with US, VS, S, M, L or VL, and 12800US.
  Sample rate: in Hz.
  Offset: the signal's centre from the stream's, in Hz. For audio, 0 takes 1800 Hz.
  Framing: bytes as they are, with a start and a stop bit, or as text in five-bit ITA2.
  Padding: zeros that follow a burst when no other waits, for devices that send only full buffers. Use 131072 for a HackRF, 32768 for a Pluto, half a second for a sound card, and 0 for a USRP.
file_format: 1
