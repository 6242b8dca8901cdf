# Builds the Arty A7 bitstream. Vivado has never run this script.
#   make synth BOARD=arty SCENARIO=NAME
#   vivado -mode batch -source constraints/arty.tcl -tclargs build/synth/arty/NAME [PART]
set root [file dirname [file dirname [file normalize [info script]]]]
set out [file normalize [lindex $argv 0]]
set part [expr {$argc > 1 ? [lindex $argv 1] : "xc7a35ticsg324-1L"}]

set file [open $out/parameters.vh]
regexp {FAMILY = (\d+);} [read $file] -> family
close $file

# Nanoseconds for which the AFE's old data holds, and after which its new data is valid, by family:
# LM98503 (the sheet's two figures, taken to be swapped), LM98513, LM9810/20, and XRD98L53, the
# slower of its family (the hold is assumed).
lassign [dict get {1 {20 33} 2 {7 11} 3 {15 40} 4 {5 35}} $family] bus_hold_ns bus_valid_ns
# What the FPGA may take from register to pad, and from pad to register.
set pad_out_ns 5
set pad_in_ns 3

read_verilog [glob $root/rtl/{core,afe,phy/generic,boards/shared}/*.v $root/rtl/boards/ccdtg_arty.v]
synth_design -top ccdtg_arty -part $part -include_dirs $out -generic INIT_FILE=$out/image.hex
source $root/constraints/arty.xdc
opt_design
place_design
route_design
report_utilization -file $out/utilization.txt
report_timing_summary -datasheet -file $out/timing.txt

foreach kind {setup hold} {
    set slack [get_property SLACK [get_timing_paths -$kind]]
    if {$slack < 0} {
        error "$kind timing is missed by $slack ns; see $out/timing.txt"
    }
}
write_bitstream -force $out/ccdtg.bit
