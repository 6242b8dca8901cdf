#!/bin/sh
# Synthesizes a board's top. Usage: yosys.sh BOARD OUT FILE.v...
set -eu
board=$1 out=$2
shift 2

case $board in
hx8k) synth=synth_ice40 ;;
ulx3s) synth=synth_ecp5 ;;
arty) synth='synth_xilinx -flatten' ;;
esac

rm -f "$out/ccdtg.bin" "$out/ccdtg.bit"
# netlist.v is for simulators, which are quicker on single wires.
yosys -q -l "$out/yosys.log" -p "
    read_verilog -defer -I$out $*
    chparam -set INIT_FILE \"$out/image.hex\" \$abstract\\ccdtg_$board
    $synth -top ccdtg_$board
    check -assert
    tee -q -o $out/cells.json stat -json
    write_json $out/netlist.json
    splitnets
    opt_clean -purge
    write_verilog -noattr $out/netlist.v"
