#!/bin/sh
# Installs, and runs the installed models under Icarus Verilog and GHDL. Usage: check.sh OUT
set -eu

here=$(cd "$(dirname "$0")" && pwd)
rm -rf "$1"
mkdir -p "$1"
work=$(cd "$1" && pwd)
prefix=$work/prefix
${MAKE:-make} -s install DESTDIR= PREFIX="$prefix" BINDIR="$prefix/bin" LIBDIR="$prefix/lib" \
    INCLUDEDIR="$prefix/include" DATADIR="$prefix/share" >/dev/null
cd "$work"
export PKG_CONFIG_PATH="$prefix/lib/pkgconfig"
home=$(pkg-config --variable=pkgdatadir ccdtg)

# Usage: expect STATUS TEXT COMMAND...
expect() {
    wanted=$1 text=$2 status=0
    shift 2
    "$@" >output 2>&1 || status=$?
    if [ $status != "$wanted" ] || ! grep -qF -- "$text" output; then
        cat output
        echo "'$*' must end with status $wanted and print '$text'; its status was $status" >&2
        exit 1
    fi
    echo "OK   $*: $text"
}

models=$(pkg-config --variable=icarusdir ccdtg)
iverilog -y "$models" -L "$models" -m ccdtg -o scanner.vvp "$home/examples/icarus/scanner.v"
iverilog -g2012 -y "$models" -L "$models" -m ccdtg -o every_model.vvp "$here/every_model.v"

LD_LIBRARY_PATH=$(pkg-config --variable=libdir ccdtg)
export LD_LIBRARY_PATH
entities=$(pkg-config --variable=ghdldir ccdtg)/ccdtg.vhd
ghdl -a "$entities" "$home/examples/ghdl/scanner.vhd"
ghdl -a --std=08 "$entities" "$here/every_model.vhd"

# Usage: SIMULATOR_scanner ccd|afe SETTINGS, SIMULATOR_fault, SIMULATOR_case N
icarus_scanner() { vvp scanner.vvp "+ccdtg.scanner.$1=$2"; }
icarus_fault() { vvp scanner.vvp +fault; }
icarus_case() { vvp every_model.vvp "+case=$1"; }
ghdl_scanner() { ghdl --elab-run scanner "-g$1_settings=$2"; }
ghdl_fault() { ghdl --elab-run scanner -gFAULT=true; }
ghdl_case() { ghdl --elab-run --std=08 every_model "-gFAULT=$1"; }

echo 'P2 9 1 8  8 0 4 0 2 0 1 0 8' >bars.pgm
echo 'P2 9 1 8  8 0' >cut.pgm
for simulator in icarus ghdl; do
    scanner=${simulator}_scanner
    expect 0 'codes: 0 64 128 192 256 320 384 448 512' "$scanner" afe run.seed=1
    expect 1 'sensor.gate_width' ${simulator}_fault
    expect 0 'codes: 0 32 64 96 128 160 192 224 256' "$scanner" ccd scene.white=250mV
    expect 0 'codes: 512 0 256 0 128 0 64 0 512' "$scanner" ccd scene.image=bars.pgm
    expect 0 'codes: 0 0 0 0 0 0 0 0 0' "$scanner" ccd 'scene.image=bars.pgm; scene.pattern=dark'
    expect 0 'ccd: 0 errors' "$scanner" ccd "scene.image=$prefix/share/doc/ccdtg/img/capture.png"
    expect 1 'ccd: scene.image: cut.pgm' "$scanner" ccd scene.image=cut.pgm
    expect 1 'ccd: scene.image: none.png' "$scanner" ccd scene.image=none.png
    expect 1 'run.seed' "$scanner" afe run.sed=2
    expect 0 'afe: scene.image has no effect' "$scanner" afe scene.image=bars.pgm
    expect 0 'every model works' ${simulator}_case 0
    expect 1 'video: aclp is unknown throughout' ${simulator}_case 1
    expect 1 'ccd: port.step is unknown throughout' ${simulator}_case 1
    expect 1 'video: aclp is floating at' ${simulator}_case 2
    expect 1 'video: afe.clock_stopped' ${simulator}_case 3
    expect 0 'wide: ad9826.contention' ${simulator}_case 4
    expect 0 'scanner: lm98x0.contention' ${simulator}_case 5
    expect 1 'plain: vin cannot be at 1e+06 V' ${simulator}_case 6
    expect 0 'scanner: lm98x0.frame_bits' ${simulator}_case 8
done

# Usage: SIMULATOR_open EDIT, which takes a connection out of the example.
icarus_open() {
    sed "$1" "$home/examples/icarus/scanner.v" >open.v
    iverilog -y "$models" -L "$models" -m ccdtg -o open.vvp open.v && vvp open.vvp
}
ghdl_open() {
    sed "$1" "$home/examples/ghdl/scanner.vhd" >open.vhd
    ghdl -c --std=08 "$entities" open.vhd -r scanner
}
for open in icarus_open ghdl_open; do
    expect 1 'ccd: port.rg is floating throughout' $open 's/ .rg(rg),//; s/ rg => rg,//'
    expect 1 'afe: every analog input is open' $open 's/ .vin(video),//; s/ vin => video,//'
done
expect 0 'warning: every_model.copier: every analog input is open' icarus_case 0
expect 1 'with one of: scanner.' icarus_scanner cdd run.seed=2
# No model sees an event after this clock has stopped, so only the end of the run shows it.
expect 1 'video: afe.clock_stopped' ghdl_case 7
