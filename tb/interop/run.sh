#!/bin/sh
# Holds `ccdtg check` against `ccdtg sim`, sigrok-cli, Icarus and GTKWave. Usage: run.sh FOLDER
set -eu

root=$PWD
ccdtg=$(realpath "$(command -v "${CCDTG:-ccdtg}")")
mkdir -p "$1"
cd "$1"

fail() {
    echo "interop: $*; see $PWD" >&2
    exit 1
}

# Usage: expect STATUS ARGUMENTS...
expect() {
    wanted=$1
    shift
    status=0
    "$ccdtg" "$@" >last.log 2>&1 || status=$?
    [ "$status" = "$wanted" ] || fail "ccdtg $* exited $status, not $wanted: $(cat last.log)"
}

# Usage: same WHAT FILTER FOLDER FOLDER. The filter sees only the chip's rules about its pins.
same() {
    chip='def chip: select(.rule | test("^(lm98|xrd98)") and (endswith("dac_pinned") | not));'
    jq -c "$chip $2" "$3/report.json" >first.txt
    jq -c "$chip $2" "$4/report.json" >second.txt
    diff first.txt second.txt >&2 || fail "$1 differ between $3 and $4"
}

# Usage: round_trip NAME PART STATUS [--set ...]
round_trip() {
    name=$1 part=$2 verdict=$3
    shift 3
    expect "$verdict" sim "$root/tb/scenarios/$part.ini" --set sensor.width=16 \
        --set sensor.height=2 --out "$name" --wave "$name/pins.vcd" "$@"
    [ "$(jq '.serial | length' "$name/report.json")" -gt 0 ] || fail "$name has no serial word"

    expect "$verdict" check "$name/pins.vcd" --part "$part" --out "$name/check"
    same "the margins" '.rules[] | chip | [.rule, .min, .max, .margin]' "$name" "$name/check"
    same "the violations" '.violations[] | chip | [.rule, .first_ps]' "$name" "$name/check"
    same "the serial words" '.serial[]' "$name" "$name/check"

    awk -f "$root/tb/interop/wires.awk" "$name/pins.vcd" >"$name/wires.vcd"
    sigrok-cli -I vcd:downsample=1000 -i "$name/wires.vcd" -O vcd >"$name/sigrok.vcd"
    expect "$verdict" check "$name/sigrok.vcd" --part "$part" --resolution 1ns --out "$name/sigrok"
    same "the rules checked" '.rules[] | chip | [.rule, .checks > 0]' "$name" "$name/sigrok"
    same "the errors" '.violations[] | chip | select(.severity == "error") | .rule' \
        "$name" "$name/sigrok"
    same "the serial words" '.serial[] | del(.time_ps)' "$name" "$name/sigrok"
    echo "$name: check agrees with sim, also after sigrok-cli"
}

# Usage: decode NAME SELECT BITS READ_FLAG. The data of a read goes the other way, and is masked.
decode() {
    sigrok-cli -I vcd:downsample=1000 -i "$1/wires.vcd" -A spi=mosi-data \
        -P "spi:clk=sclk:mosi=sdi:cs=$2:wordsize=$3" | while read -r _ word; do
        echo $((0x$word & $4 ? 0x$word & ~255 : 0x$word))
    done >first.txt
    jq ".serial[] | .address * 256 + if .read then $4 else .data end" "$1/report.json" >second.txt
    diff first.txt second.txt >&2 || fail "the SPI decoder reads other words from $1"
    echo "$1: sigrok's SPI decoder reads the same $(wc -l <first.txt) words"
}

# Usage: icarus SHD_NS STATUS
icarus() {
    iverilog -o generator -P "own_generator.SHD_NS=$1" "$root/tb/interop/own_generator.v"
    vvp -n generator >/dev/null
    expect "$2" check icarus.vcd --part lm98503 --out icarus
    jq -e "(.rules[] | select(.rule == \"lm98503.t_shd\") | .min) == ($1 * 1000 | round) and
        ([.violations[] | select(.severity == \"error\")] | length) == $2 and
        [.serial[] | [.read, .address, .data]] == [[false, 0, 48]]" icarus/report.json >/dev/null ||
        fail "check misreads the trace from Icarus with SHD at $1 ns"
    # 250 mV at 6 dB and 1024 codes a volt.
    tail -n 1 icarus/codes.csv | grep -q ',51[01]$' || fail "the codes from Icarus's trace are off"
    echo "icarus: SHD at $1 ns gives status $2"
}

# Usage: agree TRACE. It gives the report and the codes that fst/ours.vcd gave.
agree() {
    expect 0 check "$1" --part lm9820 --out fst/other
    for file in report.json codes.csv; do
        cmp "fst/wanted/$file" "fst/other/$file" >&2 || fail "$1 gives another $file"
    done
}

# The trace is long enough for several of our blocks, and for FastLZ's second level.
fst() {
    for format in vcd fst; do
        expect 0 sim "$root/tb/scenarios/lm9820.ini" --set sensor.width=16 --set sensor.height=2 \
            --out fst/simulated --wave "fst/ours.$format"
    done
    expect 0 check fst/ours.vcd --part lm9820 --out fst/wanted
    agree fst/ours.fst
    fst2vcd fst/ours.fst >fst/converted.vcd
    agree fst/converted.vcd
    for packing in fourpack fastpack zlibpack compress; do
        vcd2fst "--$packing" fst/ours.vcd "fst/$packing.fst" >/dev/null
        agree "fst/$packing.fst"
    done
    echo "fst: GTKWave reads ours, and we read each of its packings"
}

for part in lm98503 lm98513 lm9810 lm9820 xrd9853; do
    round_trip "$part" "$part" 0
done
round_trip xrd98l53 xrd98l53 0 --set readout.exposure=100us
round_trip late_clk lm98503 1 --set fault.clk_delay=12ns
round_trip late_rstccd xrd9853 1 --set fault.rstccd_delay=18ns
decode lm98503 ce_n 13 4096
decode lm98513 sen_n 15 16384
decode xrd9853 load 10 0
icarus 14.0 0
icarus 13.99 1
fst
