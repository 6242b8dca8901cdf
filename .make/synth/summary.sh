#!/bin/sh
# Prints summary.json. Usage: summary.sh BOARD OUT SEED
set -eu
board=$1 out=$2 seed=$3

parameter() {
    sed -n "s/.*$1.*/\1/p" "$out/parameters.vh"
}

# On the iCE40, the core clock's way from the fast clock: a flip-flop (540 ps in nextpnr's model),
# the wire to the global buffer, the buffer (617 ps) and the global net (308 ps).
lag_ps=null
if [ "$board" = hx8k ]; then
    wire_ps=$(sed -n 's/.*INTERCONNECT.* clocks.core_buffer.USER_SIGNAL[A-Z_]* (\([0-9]*\):.*/\1/p' \
        "$out/ccdtg.sdf")
    lag_ps=$((540 + ${wire_ps:?the core clock is missing from ccdtg.sdf} + 617 + 308))
fi

report=$out/report.json
[ "$board" != arty ] || report=$out/cells.json
jq -f .make/synth/summary.jq --arg board "$board" --argjson seed "$seed" --argjson lag_ps "$lag_ps" \
    --arg part "$(parameter 'format 1: \([^ ]*\)')" \
    --argjson core_hz "$(parameter 'CORE_HZ = \([0-9]*\)')" \
    --argjson pixel_clocks "$(parameter ', \([0-9]*\) clocks a pixel')" "$report"
