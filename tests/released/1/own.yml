# A profile that leaves no default standing.
version: 1
modulation: 8psk
code: turbo:puncture=110101
crc: crc24
interleaver: block:9
scrambler: {polynomial: 0x91, state: 0x5d}
frame_bytes: 50
preamble: {length: 128, seed: 7}
pilots: {bits: 000111, spacing: 30}
pulse: {rolloff: 0.25, span: 8}
samples_per_symbol: 3
guard: 10
longest_channel: 8
max_carrier_offset: 0.02
receiver: sise2:ti-bidfe+qti-le
iterations: 12
