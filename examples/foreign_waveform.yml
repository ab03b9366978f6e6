# Somebody else's waveform: the uncoded QPSK bursts of the POWDER testbed's
# over-the-air example (N. Patwari, tx_rx_processing), 94 characters of 7-bit ASCII.
version: 1
# The first bit is 1 when Q < 0, and the second when I < 0.
modulation: [0.70711+0.70711j, -0.70711+0.70711j, 0.70711-0.70711j, -0.70711-0.70711j]
code: none
crc: none
interleaver: none
scrambler: none
frame_bits: 658
length_field: false
preamble:
  bits: 0xcccccccccccccccceb90
pilots: none
pulse: {rolloff: 0.5, span: 12}
samples_per_symbol: 8
longest_channel: 2
max_carrier_offset: 0.01
