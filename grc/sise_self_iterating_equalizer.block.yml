id: sise_self_iterating_equalizer
label: Self-Iterating Equalizer
category: '[SISE]/Receivers'
flags: [python]

parameters:
- id: type
  label: Sample type
  dtype: enum
  default: 'float'
  options: ['float', 'complex']
  option_labels: ['Float', 'Complex']
  option_attributes:
    suffix: [fb, cb]
  hide: part
- id: receiver
  label: Receiver
  dtype: raw
  default: "'auto'"
  options: ["'auto'", "'sise:ti-bidfe+qti-le'", "'sise:ti-bidfe+fd-ep'", "'ti-bidfe'", "'bad'", "'map'"]
  option_labels: ['auto', 'sise:ti-bidfe+qti-le', 'sise:ti-bidfe+fd-ep', 'ti-bidfe', 'bad', 'map']
- id: self_iterations
  label: Self-iterations
  dtype: int
  default: '2'
- id: taps
  label: Taps
  dtype: raw
  default: "'h1'"
  options: ["'h1'", "'h2'", "'h3'", "'h4'", "'proakis-a'", "'proakis-b'", "'proakis-c'", "'awgn'"]
  option_labels: ['h1', 'h2', 'h3', 'h4', 'proakis-a', 'proakis-b', 'proakis-c', 'awgn']
- id: noise_var
  label: Noise variance
  dtype: raw
  default: '0.1'
- id: modulation
  label: Modulation
  dtype: raw
  default: "'bpsk'"
  options: ["'bpsk'", "'qpsk'", "'8psk'", "'16qam'", "'64qam'", "'pam4'"]
  option_labels: ['bpsk', 'qpsk', '8psk', '16qam', '64qam', 'pam4']
- id: subchannels
  label: Sub-channels
  dtype: int
  default: '1'
  hide: ${ 'part' if subchannels == 1 else 'none' }
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part
- id: length_tag
  label: Length tag
  dtype: string
  default: 'packet_len'
  hide: part

inputs:
- label: samples
  domain: stream
  dtype: ${ type }
- domain: message
  id: channel
  optional: true

outputs:
- label: bits
  domain: stream
  dtype: byte
- label: llr
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ subchannels >= 1 }
- ${ not isinstance(noise_var, (int, float)) or noise_var >= 0 }
- ${ type == 'complex' or modulation not in ('qpsk', '8psk', '16qam', '64qam') }
- ${ 0 <= self_iterations <= 1000 }
- ${ threads >= 0 }
- ${ len(length_tag) > 0 }

templates:
  imports: from gnuradio import sise
  make: |-
    sise.self_iterating_equalizer_${type.suffix}(taps=sise.channel_taps(${taps}),
        noise_var=${noise_var},
        receiver=${receiver},
        self_iterations=${self_iterations},
        modulation=${modulation},
        subchannels=${subchannels},
        threads=${threads},
        length_tag=${length_tag})
  callbacks:
  - set_taps(sise.channel_taps(${taps}))
  - set_noise_var(${noise_var})

documentation: |-
  The whole uncoded SISE loop: samples in, bits out. The paper's receiver is 'sise:ti-bidfe+qti-le'.

  Receiver: auto, an equalizer, or a schedule with its equalizers, as in 'sise2:ti-bidfe+qti-le'. With Equalizer variables, write f'sise2:{main}+{branch}'.
  Taps: a name, a list, a list of lists for several sub-channels, or a tap file's path in quotes. A flat list with Sub-channels set to 2 is a response at two samples a symbol.
  Noise variance: of one sample, real or complex as the sample is; a list gives one for each sub-channel.
  A dictionary with taps or noise_var on the message port changes them. A packet's own taps and noise_var tags win.
  Modulation: a name, or a Constellation Object's id.

file_format: 1
