# Digilent Arty A7-35, revisions D and E. Each comment is the connector and its pin.
# Source: Arty-A7-35-Master.xdc in github.com/Digilent/digilent-xdc.
# Vivado has never read this file. arty.tcl sets the variables that the delays use.
set_property CFGBVS VCCO [current_design]
set_property CONFIG_VOLTAGE 3.3 [current_design]
set_property IOSTANDARD LVCMOS33 [get_ports *]
set_property PULLUP true [get_ports {uart_rx_i sdo_i}]
set_property PULLDOWN true [get_ports trigger_i]

# On the board
set_property PACKAGE_PIN E3  [get_ports {oscillator_i}] ;# 100 MHz
set_property PACKAGE_PIN C2  [get_ports {reset_n_i}] ;# RESET button
set_property PACKAGE_PIN A9  [get_ports {uart_rx_i}] ;# from USB
set_property PACKAGE_PIN D10 [get_ports {uart_tx_o}] ;# to USB
set_property PACKAGE_PIN H5  [get_ports {led_o[0]}] ;# LED 4
set_property PACKAGE_PIN J5  [get_ports {led_o[1]}] ;# LED 5
set_property PACKAGE_PIN T9  [get_ports {led_o[2]}] ;# LED 6

# The pins placed within a pixel, and the serial port, on the two fast Pmods
set_property PACKAGE_PIN E15 [get_ports {sensor_o[0]}] ;# JB1
set_property PACKAGE_PIN E16 [get_ports {sensor_o[1]}] ;# JB2
set_property PACKAGE_PIN D15 [get_ports {sensor_o[2]}] ;# JB3
set_property PACKAGE_PIN C15 [get_ports {sensor_o[3]}] ;# JB4
set_property PACKAGE_PIN J17 [get_ports {sensor_o[4]}] ;# JB7
set_property PACKAGE_PIN J18 [get_ports {afe_o[0]}] ;# JB8
set_property PACKAGE_PIN K15 [get_ports {afe_o[1]}] ;# JB9
set_property PACKAGE_PIN J15 [get_ports {afe_o[2]}] ;# JB10
set_property PACKAGE_PIN U12 [get_ports {afe_o[3]}] ;# JC1
set_property PACKAGE_PIN V12 [get_ports {afe_o[4]}] ;# JC2
set_property PACKAGE_PIN V10 [get_ports {afe_o[5]}] ;# JC3
set_property PACKAGE_PIN V11 [get_ports {afe_o[6]}] ;# JC4
set_property PACKAGE_PIN U14 [get_ports {afe_o[7]}] ;# JC7
set_property PACKAGE_PIN V14 [get_ports {afe_o[8]}] ;# JC8
set_property PACKAGE_PIN T13 [get_ports {sdo_i}] ;# JC9

# The data bus
set_property PACKAGE_PIN V15 [get_ports {bus_i[0]}] ;# IO0
set_property PACKAGE_PIN U16 [get_ports {bus_i[1]}] ;# IO1
set_property PACKAGE_PIN P14 [get_ports {bus_i[2]}] ;# IO2
set_property PACKAGE_PIN T11 [get_ports {bus_i[3]}] ;# IO3
set_property PACKAGE_PIN R12 [get_ports {bus_i[4]}] ;# IO4
set_property PACKAGE_PIN T14 [get_ports {bus_i[5]}] ;# IO5
set_property PACKAGE_PIN T15 [get_ports {bus_i[6]}] ;# IO6
set_property PACKAGE_PIN T16 [get_ports {bus_i[7]}] ;# IO7
set_property PACKAGE_PIN N15 [get_ports {bus_i[8]}] ;# IO8
set_property PACKAGE_PIN M16 [get_ports {bus_i[9]}] ;# IO9
set_property PACKAGE_PIN V17 [get_ports {bus_i[10]}] ;# IO10
set_property PACKAGE_PIN U18 [get_ports {bus_i[11]}] ;# IO11

# Slow pins
set_property PACKAGE_PIN G13 [get_ports {sensor_o[5]}] ;# JA1
set_property PACKAGE_PIN B11 [get_ports {sensor_o[6]}] ;# JA2
set_property PACKAGE_PIN A11 [get_ports {sensor_o[7]}] ;# JA3
set_property PACKAGE_PIN D12 [get_ports {sensor_o[8]}] ;# JA4
set_property PACKAGE_PIN D13 [get_ports {sensor_o[9]}] ;# JA7
set_property PACKAGE_PIN B18 [get_ports {sensor_o[10]}] ;# JA8
set_property PACKAGE_PIN A18 [get_ports {sensor_o[11]}] ;# JA9
set_property PACKAGE_PIN K16 [get_ports {afe_o[9]}] ;# JA10
set_property PACKAGE_PIN D4  [get_ports {afe_o[10]}] ;# JD1
set_property PACKAGE_PIN D3  [get_ports {afe_o[11]}] ;# JD2
set_property PACKAGE_PIN F4  [get_ports {afe_o[12]}] ;# JD3
set_property PACKAGE_PIN F3  [get_ports {afe_o[13]}] ;# JD4
set_property PACKAGE_PIN E2  [get_ports {trigger_i}] ;# JD7

# The auxiliary sensor pins
set_property PACKAGE_PIN D2  [get_ports {aux_o[0]}] ;# JD8
set_property PACKAGE_PIN H2  [get_ports {aux_o[1]}] ;# JD9
set_property PACKAGE_PIN G2  [get_ports {aux_o[2]}] ;# JD10
set_property PACKAGE_PIN U13 [get_ports {aux_o[3]}] ;# JC10
set_property PACKAGE_PIN R17 [get_ports {aux_o[4]}] ;# IO12
set_property PACKAGE_PIN P17 [get_ports {aux_o[5]}] ;# IO13
set_property PACKAGE_PIN F5  [get_ports {aux_o[6]}] ;# A0
set_property PACKAGE_PIN D8  [get_ports {aux_o[7]}] ;# A1

# Video
set_property PACKAGE_PIN U11 [get_ports {video_data_o[0]}] ;# IO26
set_property PACKAGE_PIN V16 [get_ports {video_data_o[1]}] ;# IO27
set_property PACKAGE_PIN M13 [get_ports {video_data_o[2]}] ;# IO28
set_property PACKAGE_PIN R10 [get_ports {video_data_o[3]}] ;# IO29
set_property PACKAGE_PIN R11 [get_ports {video_data_o[4]}] ;# IO30
set_property PACKAGE_PIN R13 [get_ports {video_data_o[5]}] ;# IO31
set_property PACKAGE_PIN R15 [get_ports {video_data_o[6]}] ;# IO32
set_property PACKAGE_PIN P15 [get_ports {video_data_o[7]}] ;# IO33
set_property PACKAGE_PIN R16 [get_ports {video_data_o[8]}] ;# IO34
set_property PACKAGE_PIN N16 [get_ports {video_data_o[9]}] ;# IO35
set_property PACKAGE_PIN N14 [get_ports {video_data_o[10]}] ;# IO36
set_property PACKAGE_PIN U17 [get_ports {video_data_o[11]}] ;# IO37
set_property PACKAGE_PIN T18 [get_ports {video_valid_o}] ;# IO38
set_property PACKAGE_PIN R18 [get_ports {video_frame_o}] ;# IO39
set_property PACKAGE_PIN P18 [get_ports {video_last_o}] ;# IO40
set_property PACKAGE_PIN N17 [get_ports {video_clk_o}] ;# IO41

create_clock -name oscillator -period 10 [get_ports oscillator_i]
create_generated_clock -name core [get_pins pll/CLKOUT1]
create_generated_clock -name slot [get_pins pll/CLKOUT2]
create_generated_clock -name video -source [get_pins video_clock/C] -divide_by 1 -invert \
    [get_ports video_clk_o]

set_false_path -from [get_ports {reset_n_i trigger_i uart_rx_i}]
set_false_path -to [get_ports {uart_tx_o led_o[*]}]

# A video sink gets 5 ns of set-up and of hold.
set video [get_ports {video_data_o[*] video_valid_o video_frame_o video_last_o}]
set_output_delay -clock video -max 5 $video
set_output_delay -clock video -min -5 $video

# The planner places the edges of the sensor's and the AFE's pins against each other, so no clock
# edge is their reference. What is left to hold here is that all leave the FPGA alike.
set pins [get_ports {sensor_o[*] aux_o[*] afe_o[*]}]
set_property SLEW FAST $pins
set_property IOB TRUE $pins
set_output_delay -clock slot 0 $pins
set_max_delay -datapath_only -from [get_clocks slot] -to $pins $pad_out_ns

# The AFE's outputs follow its clock by the datasheet's delays, and the planner picks the slot in
# which they are sampled. The FPGA may add pad_in_ns to the longest.
set bus [get_ports {bus_i[*] sdo_i}]
set_property IOB TRUE $bus
set_input_delay -clock slot -max $bus_valid_ns $bus
set_input_delay -clock slot -min $bus_hold_ns $bus
set_max_delay -datapath_only -from $bus -to [get_clocks slot] [expr {$bus_valid_ns + $pad_in_ns}]
