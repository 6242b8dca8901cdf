#!/bin/sh
# Places and routes. Usage: route.sh BOARD OUT SEED NEXTPNR [OPTION...]
# Timing is judged later, from report.json, together with the paths between clocks.
set -eu
board=$1 out=$2 seed=$3
shift 3

rm -f "$out/ccdtg.bin" "$out/ccdtg.bit"
case $board in
hx8k)
    # nextpnr cannot follow the clocks through the PLL and the divider.
    awk '$3 == "CORE_HZ" { printf "set_frequency clk %f\nset_frequency clk_fast %f\n",
        $5 / 1e6, 4 * $5 / 1e6 }' "$out/parameters.vh" | cat constraints/hx8k.pcf - >"$out/ccdtg.pcf"
    set -- "$@" --hx8k --package ct256 --pcf ccdtg.pcf --asc ccdtg.asc --sdf ccdtg.sdf
    ;;
ulx3s)
    cp constraints/ulx3s.lpf "$out/ccdtg.lpf"
    set -- "$@" --package CABGA381 --speed 6 --lpf ccdtg.lpf --textcfg ccdtg.config
    ;;
esac
# The WebAssembly build cannot reach every absolute path.
cd "$out"
"$@" --json netlist.json --seed "$seed" --timing-allow-fail --report report.json -q -l nextpnr.log
