#!/bin/sh
# Uses an installed copy as a stranger would, in the current folder, which holds only shells.*.
# Usage: use.sh PREFIX
# shellcheck disable=SC2046 # pkg-config prints lists of words
set -eu

prefix=$1
export PATH="$prefix/bin:$PATH" PKG_CONFIG_PATH="$prefix/lib/pkgconfig"
home=$(pkg-config --variable=pkgdatadir ccdtg)

# Usage: expect TEXT COMMAND...
expect() {
    text=$1
    shift
    if ! "$@" >output 2>&1 || ! grep -qF -- "$text" output; then
        cat output
        echo "'$*' must succeed and print '$text'" >&2
        exit 1
    fi
    echo "OK   $*: $text"
}

# Usage: build_bench TOP FILE...
build_bench() {
    verilator --binary -F "$(pkg-config --variable=dpidir ccdtg)/files.f" --top-module "$@" \
        "$(pkg-config --variable=libdir ccdtg)/libccdtg.a" \
        -MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0' >output 2>&1 ||
        { cat output && exit 1; }
}

expect PASS ccdtg sim "$home/scenarios/lm98503.ini" --set sensor.width=32 --set sensor.height=8
test -s build/sim/lm98503/preview.png
expect 'with sensor icx204' ccdtg plan "$home/scenarios/lm98503.ini" --set "sensor.file=$home/sensors/icx204.sensor"
verilator --lint-only --top-module ccdtg_lm98x0 -F "$home/rtl/files.f" "$home/rtl/phy/generic/ccdtg_phy.v"

# The functions that the headers declare are all that either library exports.
echo '#include <ccdtg.h>' | cc -E -P $(pkg-config --cflags ccdtg) - |
    grep -o 'ccdtg_[a-z0-9_]*(' | tr -d '(' | sort -u >declared
nm -D --defined-only "$prefix/lib/libccdtg.so" | awk '$2 != "A" { sub(/@.*/, "", $3); print $3 }' |
    sort | diff declared -
nm -g --defined-only "$prefix/lib/libccdtg.a" | awk 'NF == 3 { print $3 }' | sort | diff declared -
if nm -Du "$prefix/lib/libccdtg.so" | grep -wE '_?exit|abort|__assert_fail|(__)?v?f?printf(_chk)?|f?puts|f?write|perror'; then
    echo "the library may neither print nor exit" >&2
    exit 1
fi
echo "OK   $(wc -l <declared) exports"

cp "$home"/examples/*/* .
cc -std=c99 -Wall -Wextra -Wpedantic -Werror clock_a_chip.c $(pkg-config --cflags --libs ccdtg) -o shared
expect '0.500 V gives 512' ./shared
cc -static clock_a_chip.c $(pkg-config --static --cflags --libs ccdtg) -o static
expect '0.500 V gives 512' ./static

c++ -Wall -Wextra -Werror -c scanner.cpp $(pkg-config --cflags ccdtg-systemc)
c++ scanner.o $(pkg-config --libs ccdtg-systemc) -o scanner
expect 'codes: 0 64 128 192 256 320 384 448 512' ./scanner
c++ -c shells.cpp $(pkg-config --cflags ccdtg-systemc)
c++ shells.o $(pkg-config --libs ccdtg-systemc) -o shells
expect 'register 21, bus ZZZZZZ, then driven' ./shells
expect 'Error: /ccdtg/lm98x0.contention' ./shells
expect 'sensor gives 1750 mV' ./shells file

build_bench bench bench.sv my_timing.v
expect 'lm98503.t_shd' obj_dir/Vbench
expect 'code 256, broken rules 0' obj_dir/Vbench +mended
build_bench shells shells.sv
cp "$home/sensors/full_frame.sensor" older.sensor
expect 'shells work' obj_dir/Vshells
expect ' .h1(v1) .h2(v2) .rg(rg) .v1(a1) ' obj_dir/Vshells
cp shells.sensor older.sensor
expect 'older.sensor needs more ports' sh -c '! obj_dir/Vshells'
