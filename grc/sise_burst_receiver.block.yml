# Generated from grc/source by `python3 -m grc.source`. Do not edit.
id: sise_burst_receiver
label: Burst Receiver
category: '[SISE]/Radio Link'
flags: [python]
parameters:
- id: profile
  label: Profile
  dtype: raw
  default: "'default'"
  options: ["'default'", "'fast'", "'long'", "'flex'", "'room'", "'room-fast'", "'hf'", "'underwater'"]
  option_labels: [default, fast, long, flex, room, room-fast, hf, underwater]
- id: samples_per_symbol
  label: Samples a symbol
  dtype: float
  default: '0'
- id: sample_rate
  label: Sample rate
  dtype: float
  default: '0'
  hide: part
- id: symbols
  label: Symbol output
  dtype: bool
  default: 'False'
  hide: part
- id: unequalized
  label: Unequalized output
  dtype: bool
  default: 'False'
  hide: part
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part
- id: sensors
  label: Sensors
  dtype: int
  default: '1'
  hide: ${ 'part' if sensors == 1 else 'none' }
- id: live
  label: Live source
  dtype: enum
  default: None
  options: [None, 'True', 'False']
  option_labels: [Automatic, 'Yes', 'No']
  hide: part
inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ sensors }
outputs:
- label: symbols
  domain: stream
  dtype: complex
  hide: ${ not (symbols or unequalized) }
- label: unequalized
  domain: stream
  dtype: complex
  hide: ${ not unequalized }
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
- ${ samples_per_symbol == 0 or 2 <= samples_per_symbol <= 64 }
- ${ sample_rate >= 0 }
- ${ threads >= 0 }
- ${ 1 <= sensors <= 8 }
templates:
  imports: from gnuradio import sise
  make: |-
    sise.burst_receiver(
        profile=${profile},
        samples_per_symbol=${samples_per_symbol},
        sample_rate=${sample_rate},
        symbols=${symbols},
        unequalized=${unequalized},
        threads=${threads},
        sensors=${sensors},
        live=${live})
documentation: |-
  Finds, synchronizes, equalizes and decodes bursts in an endless stream, at any level.
  Good frames leave as PDUs on pdus, with crc_ok, snr_db, carrier_offset, taps, iterations and rx_time. With no CRC, frames leave there with the fate unchecked, and error_rate estimates the share of their bits that are wrong. Frames that fail their CRC leave on failed, and bursts that lack samples on cut. The port taps has each burst's channel, for a QT GUI Time Sink, and the symbols, equalized or not, suit a Constellation Sink.

  Profile: default, fast, long, flex, room, room-fast, hf, underwater, a YAML file's path in quotes, or a Link Profile variable's id. Both ends need the same.
  Samples a symbol: of the input, whole or not; 0 takes the profile's.
  Sample rate: in Hz, for rx_time and carrier_offset_hz when the stream has no rx_rate tag.
  Sensors: 1 to 8 antennas or microphones on one sample clock, each with an input. They are combined so as to null interference, and may differ in level or be dead. Tags are read from the first, and with several, each report has sensor_snr_db.
  Live source: gives up sooner on bursts while others back up. Automatic does behind a radio, a sound card or a UDP source.

  It is written in Python, so a C++ flowgraph cannot have it. A Burst Detector that reports cut bursts and a Burst Decoder do the same there.
file_format: 1
