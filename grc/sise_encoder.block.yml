id: sise_encoder
label: Frame Encoder
category: '[SISE]/Coding'
flags: [python]

parameters:
- id: type
  label: Sample type
  dtype: enum
  default: 'float'
  options: ['float', 'complex']
  option_labels: ['Float', 'Complex']
  option_attributes:
    suffix: [bf, bc]
  hide: part
- id: code
  label: Code
  dtype: raw
  default: "'rsc'"
  options: ["'rsc'", "'k7'", "'k9'", "'turbo'", "'none'"]
  option_labels: ['rsc', 'k7', 'k9', 'turbo', 'none']
- id: interleaver
  label: Interleaver
  dtype: raw
  default: "'random'"
  options: ["'random'", "'random:2'", "'block:64'", "'none'"]
  option_labels: ['random', 'random:2', 'block:64', 'none']
  hide: part
- id: modulation
  label: Modulation
  dtype: raw
  default: "'bpsk'"
  options: ["'bpsk'", "'qpsk'", "'8psk'", "'16qam'", "'64qam'", "'pam4'"]
  option_labels: ['bpsk', 'qpsk', '8psk', '16qam', '64qam', 'pam4']
- id: length_tag
  label: Length tag
  dtype: string
  default: 'packet_len'
  hide: part

inputs:
- label: bits
  domain: stream
  dtype: byte

outputs:
- label: symbols
  domain: stream
  dtype: ${ type }

asserts:
- ${ type == 'complex' or modulation not in ('qpsk', '8psk', '16qam', '64qam') }
- ${ len(length_tag) > 0 }

templates:
  imports: from gnuradio import sise
  make: |-
    sise.encoder_${type.suffix}(code=${code},
        interleaver=${interleaver},
        modulation=${modulation},
        length_tag=${length_tag})

documentation: |-
  Encodes, interleaves and maps each packet of bits, one bit to a byte. It tags the packet with message_bits.

  Code and Interleaver: a name or a Code variable's id, as at the other end. Modulation: a name, or a Constellation Object's id.

file_format: 1
