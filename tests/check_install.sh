#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Uses an installed gr-sise as a stranger would, with no build tree in sight.
# Usage: check_install.sh PREFIX
set -euo pipefail

prefix=$1
tests=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH LD_LIBRARY_PATH GRC_BLOCKS_PATH

"$prefix/bin/gr_sise" demo
head -c 3000 "$prefix/bin/gr_sise" >message
for waveform in "--profile room" "--waveform stanag4285 --mode 1200S"; do
    read -ra flags <<<"$waveform"
    "$prefix/bin/gr_sise" tx message -o sent.wav "${flags[@]}"
    "$prefix/bin/gr_sise" rx sent.wav -o copy "${flags[@]:0:2}"
    cmp message copy
    rm copy
done
if [[ $prefix != /usr && $prefix != /usr/local ]]; then
    PYTHONPATH=$(dirname "$(dirname "$(find "$prefix" -path '*/gnuradio/sise/py.typed' -printf %h)")")
    export PYTHONPATH GRC_BLOCKS_PATH=$prefix/share/gnuradio/grc/blocks
fi
grcc -o . "$prefix/share/gnuradio/examples/sise/turbo_equalizer.grc"
python=$(sed -n '1s/^#!//p' "$prefix/bin/gr_sise")
"$python" turbo_equalizer.py | grep '^0 bit errors'
"$python" -c 'from gnuradio import sise; sise.burst_receiver("long")'
cmake -S "$tests/consumer" -B consumer -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build consumer
consumer/consumer
CMAKE_PREFIX_PATH=$prefix "$python" -B "$tests/python/cpp_flowgraphs.py"
echo "The install in $prefix works."
