#!/bin/sh
# Simulates the RTL under Icarus, and draws the timing diagrams of docs/rtl.md as OUT/rtl_*.svg.
# Usage: run.sh CCDTG DRAW OUT
set -eu

ccdtg=$1 draw=$2 out=$3
here=tb/tools/figures
clock_ps=20000

"$ccdtg" plan $here/figures.ini --hex "$out/first.hex" >"$out/plan.txt"
"$ccdtg" plan $here/figures.ini --hex "$out/second.hex" --set afe.pixel_rate=10MHz >/dev/null
iverilog -s ccdtg_figures -o "$out/figures.vvp" $here/ccdtg_figures.v -f rtl/files.f rtl/phy/generic/ccdtg_phy.v

# Usage: figure NAME CLOCKS GRID_PS LABEL=PATH...
figure() {
    name=$1 clocks=$2
    shift 2
    (cd "$out" && vvp -n figures.vvp "+figure=$name" >vvp.log) || { cat "$out/vvp.log" && exit 1; }
    "$draw" "$out/figure.vcd" $((clocks * clock_ps)) "$@" >"$out/rtl_$name.svg"
}

cell='top.core.g_cell[2].timer'
figure cell 9 $((clock_ps / 8)) clk_i=clk "clock of the pixel=$cell.count_i" "gate=$cell.gate_i" \
    "START=$cell.start_o" "END=$cell.end_o" "word, slot 0 first=$cell.word_o:b" rg_o=top.rg_o

figure capture 30 $clock_ps clk_i=clk 'clock of the pixel=top.core.pixel_count' KEEP_A=top.core.step:18 \
    afe_clk_o=afe_clk d_i=d 'tag to the PHY=top.core.tag_o:0' 'tag from the PHY=top.core.tag_i:0' \
    m_axis_tvalid_o=top.m_axis_tvalid_o m_axis_tdata_o=top.m_axis_tdata_o \
    'm_axis_tuser_o[0]=top.m_axis_tuser_o:0' m_axis_tlast_o=top.m_axis_tlast_o

figure commit 24 $clock_ps clk_i=clk 'clock of the pixel=top.core.pixel_count' \
    COMMIT_PENDING=top.core.commit_pending 'frame boundary=top.core.branch' commit=top.core.commit \
    'live PIXEL_CLOCKS=top.core.pixel_clocks' 'live START of afe_clk_o=top.core.g_cell[5].timer.start_o' afe_clk_o=afe_clk
