id: variable_sise_equalizer
label: Equalizer
category: '[SISE]/Variables'
flags: [show_id, python]

parameters:
- id: kind
  label: Equalizer
  dtype: string
  default: 'qti-le'
  options: ['qti-le', 'ti-le', 'tv-le', 'qti-dfe', 'ti-dfe', 'tv-dfe', 'ti-bidfe', 'qti-bidfe', 'tv-bidfe', 'map', 'cs-map', 'fd-ep', 'bad']
- id: filter_taps
  label: Filter taps
  dtype: int
  default: '0'

value: ${ kind }

asserts:
- ${ filter_taps >= 0 }
- ${ filter_taps == 0 or kind not in ('map', 'fd-ep') }

templates:
  imports: from gnuradio import sise
  var_make: |-
    self.${id} = ${id} = ${kind} + (f'/{${filter_taps}}' if ${filter_taps} else '')

documentation: |-
  An equalizer's name and length. Put its id in an Equalizer or Receiver field, or build a schedule from several, as in f'sise2:{main}+{branch}'.

  Filter taps: 0 lets the channel's length decide.

file_format: 1
