#!/bin/sh
# Runs one part on both engines, sound and with faults, and compares all that they write.
# Usage: compare.sh PART FOLDER, with a program that has both engines in $CCDTG.
set -eu

part=$1
folder=$2

# Usage: compare NAME EXIT_STATUS [SECTION.KEY=VALUE]...
compare() {
    name=$1
    expected=$2
    shift 2
    for setting in "$@"; do
        shift
        set -- "$@" --set "$setting"
    done
    for engine in verilator systemc; do
        out=$folder/$name/$engine
        mkdir -p "$out"
        wave=
        case $name in delays | aux-pins) wave=$out/pins.vcd ;; esac
        status=0
        "$CCDTG" sim "$folder/tiny.ini" --engine "$engine" --out "$out" ${wave:+--wave "$wave"} "$@" \
            >"$out.log" || status=$?
        if [ "$status" != "$expected" ] || ! ls "$out"/frame_000.p?m >/dev/null; then
            cat "$out.log"
            echo "$part, $name: $engine exits with $status; expected $expected and a frame" >&2
            exit 1
        fi
        rm -f "$out/pins.gtkw"
    done
    diff -rq "$folder/$name/verilator" "$folder/$name/systemc"
    rm -f "$folder/$name"/*/pins.vcd
    echo "SAME $part, $name"
}

# Faults: one that moves the video's sample, one of the chip's own, and a delay on its bus.
case $part in
lm98503) late=fault.video_delay=10ns other=fault.sdo_stuck=1 bus=d slow=28ns ;;
lm98513) late=fault.mclk_delay=9ns other=fault.clpin_stuck=0 bus=dout slow=12ns ;;
lm9810 | lm9820) late=fault.sampclk_delay=60ns other=fault.newline_delay=900ns bus=d slow=42ns ;;
ad9826) late=fault.cdsclk2_delay=30ns other=fault.oeb_stuck=1 bus=d slow=20ns ;;
adc) late=fault.clk_delay=50ns other=fault.clk_invert=yes bus=d slow=60ns ;;
*) late=fault.shd_delay=20ns other=fault.clamp_invert=yes bus=db slow=28ns ;;
esac

rm -rf "$folder"
mkdir -p "$folder"
printf '[afe]\npart = %s\n[sensor]\nwidth = 24\nheight = 4\n[scene]\npattern = random\n' "$part" \
    >"$folder/tiny.ini"
case $part in
ad9826) printf '[board]\ncoupling = 1 nF\n' ;; # which charges in a few lines
adc) printf '[sensor]\npreset = linear\n' ;;
esac >>"$folder/tiny.ini"

compare sound 0 run.frames=2
compare delays 0 board.h1_delay=3ns "board.${bus}_delay=2ns" fault.stall=20% run.seed=7
compare late-sample 1 "$late"
compare late-bus 1 "fault.${bus}_delay=$slow" fault.jitter=50ps
compare other-fault 1 "$other"
[ "$part" != lm9820 ] || compare aux-pins 0 sensor.file=tb/checks/boards/every_aux.sensor readout.exposure=200us
[ "$part" != lm9810 ] || compare calibration 0 run.calibrate=yes
[ "$part" != ad9826 ] || compare colour 0 sensor.preset=trilinear
