#!/bin/sh
# Plans a scenario for a board. Usage: plan.sh CCDTG BOARD SCENARIO OUT SETTINGS
# parameters.vh keeps its date unless it, the image or the SETTINGS text have changed.
set -eu
ccdtg=$1 board=$2 scenario=$3 out=$4 settings=$5

case $scenario in -*) scenario=./$scenario ;; esac

mkdir -p "$out"
if ! "$ccdtg" plan "$scenario" --set "board.fpga=$board" --hex "$out/image.hex" \
    --verilog "$out/parameters.new" >"$out/plan.txt"; then
    cat "$out/plan.txt"
    rm -f "$out/parameters.new"
    echo "Nothing was built. Any bitstream in $out is an earlier one." >&2
    exit 2
fi
echo "// $settings, image $(cksum <"$out/image.hex")" >>"$out/parameters.new"
if cmp -s "$out/parameters.new" "$out/parameters.vh"; then
    rm "$out/parameters.new"
else
    rm -f "$out/ccdtg.bin" "$out/ccdtg.bit"
    mv "$out/parameters.new" "$out/parameters.vh"
fi
