id: sise_combiner
label: SISE Combiner
category: '[SISE]/Equalizers'
flags: [python]

parameters:
- id: branches
  label: Branches
  dtype: int
  default: '1'
- id: length_tag
  label: Length tag
  dtype: string
  default: 'packet_len'
  hide: part

inputs:
- label: prior
  domain: stream
  dtype: float
- label: extrinsic
  domain: stream
  dtype: float
- label: prior2
  domain: stream
  dtype: float
  hide: ${ branches < 2 }
- label: extrinsic2
  domain: stream
  dtype: float
  hide: ${ branches < 2 }
- label: prior3
  domain: stream
  dtype: float
  hide: ${ branches < 3 }
- label: extrinsic3
  domain: stream
  dtype: float
  hide: ${ branches < 3 }
- label: prior4
  domain: stream
  dtype: float
  hide: ${ branches < 4 }
- label: extrinsic4
  domain: stream
  dtype: float
  hide: ${ branches < 4 }

outputs:
- label: prior
  domain: stream
  dtype: float

asserts:
- ${ 1 <= branches <= 4 }
- ${ len(length_tag) > 0 }

templates:
  imports: from gnuradio import sise
  make: |-
    sise.combiner_ff(branches=${branches},
        length_tag=${length_tag})

documentation: |-
  Takes what an equalizer was given and what it gave back, and passes on what is new in it: the extrinsic LLRs times (1 - rho) / (1 + rho), rho being their correlation with the prior. Several branches are whitened together. The tag rho has the estimate.

  An equalizer that had no prior needs no combiner: use its output as it is.

file_format: 1
