# Generated from grc/source by `python3 -m grc.source`. Do not edit.
id: sise_burst_decoder
label: Burst Decoder
category: '[SISE]/Radio Link/Stages'
flags: [python, cpp]
parameters:
- id: profile
  label: Profile
  dtype: raw
  default: "'default'"
  options: ["'default'", "'fast'", "'long'", "'flex'", "'room'", "'room-fast'", "'hf'", "'underwater'"]
  option_labels: [default, fast, long, flex, room, room-fast, hf, underwater]
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part
- id: length_tag
  label: Length tag
  dtype: string
  default: packet_len
  hide: part
- id: symbols
  label: Symbols
  dtype: bool
  default: 'True'
  hide: part
- id: live
  label: Live source
  dtype: enum
  default: None
  options: [None, 'True', 'False']
  option_labels: [Automatic, 'Yes', 'No']
  hide: part
inputs:
- label: bursts
  domain: stream
  dtype: complex
outputs:
- label: symbols
  domain: stream
  dtype: complex
- label: unequalized
  domain: stream
  dtype: complex
  optional: true
- domain: message
  id: pdus
  optional: true
- domain: message
  id: failed
  optional: true
- domain: message
  id: taps
  optional: true
- domain: message
  id: cut
  optional: true
asserts:
- ${ profile != '' }
- ${ threads >= 0 }
- ${ len(length_tag) > 0 }
templates:
  imports: from gnuradio import sise
  make: |-
    sise.burst_decoder_cc(
        profile=${profile},
        threads=${threads},
        length_tag=${length_tag},
        symbols=${symbols},
        live=${live})
cpp_templates:
  includes:
  - '#include <gnuradio/top_block.h>'
  - '#include <gnuradio/sise/burst_decoder.h>'
  declarations: gr::sise::burst_decoder_cc::sptr ${id};
  make: |-
    <%! from gnuradio.sise import _companion as cpp %>\
    this->${id} = gr::sise::burst_decoder_cc::make(
        ${cpp.profile(profile)},
        ${cpp.count(threads)},
        ${cpp.text(length_tag)},
        ${cpp.flag(symbols)},
        ${cpp.optional_flag(live)});${cpp.advanced(id)}
  packages:
  - gnuradio-sise
  link:
  - gnuradio::gnuradio-sise
documentation: |-
  The receiver's second stage: estimates each burst's channel inside the turbo loop, and decodes it.
  Good frames leave as PDUs on pdus, with crc_ok, snr_db, carrier_offset, taps, iterations and rx_time. With no CRC, frames leave there with the fate unchecked, and error_rate estimates the share of their bits that are wrong. Frames that fail their CRC leave on failed, and bursts that lack samples on cut. The port taps has each burst's channel, for a QT GUI Time Sink, and the symbols, equalized or not, suit a Constellation Sink.

  Profile: default, fast, long, flex, room, room-fast, hf, underwater, a YAML file's path in quotes, or a Link Profile variable's id. Both ends need the same.
  Symbols: without them the stream outputs stay empty, which saves time.
  Live source: gives up sooner on bursts while others back up. Automatic does behind a radio, a sound card or a UDP source.
file_format: 1
