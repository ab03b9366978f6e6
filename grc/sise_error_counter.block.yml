id: sise_error_counter
label: Error Counter
category: '[SISE]/Simulation'
flags: [python]

parameters:
- id: window
  label: Window (packets)
  dtype: int
  default: '0'
- id: length_tag
  label: Length tag
  dtype: string
  default: 'packet_len'
  hide: part

inputs:
- label: sent
  domain: stream
  dtype: byte
- label: received
  domain: stream
  dtype: byte

outputs:
- label: ber
  domain: stream
  dtype: float
- label: fer
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ window >= 0 }
- ${ len(length_tag) > 0 }

templates:
  imports: from gnuradio import sise
  make: |-
    sise.error_counter_bf(window=${window},
        length_tag=${length_tag})

documentation: |-
  Compares two streams of packets of bits, and gives the bit and frame error rates once for each packet, fit for a QT GUI Number Sink.

  Window: the rates cover this many of the last packets; 0 for all.

file_format: 1
