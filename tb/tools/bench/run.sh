#!/bin/sh
# Measures speed and memory, and prints the tables of docs/performance.md. Usage: run.sh OUT
# OUT holds the programs `measure` and `bare`. CCDTG and CCDTG_SYSTEMC name the two builds.
# With ONLY=waits it prints that table alone.
set -eu

out=$1
results=$out/results
scenarios="lm98503 lm98513 lm9820 xrd9853 ad9826 adc" # one of each family
repeats=9
growth_repeats=3
wait_repeats=5
icarus_clocks=4000

# Usage: measure NAME COMMAND...
measure() {
    record=$results/$1
    shift
    "$out/measure" "$record.cost" "$@" >"$record.log" 2>&1 ||
        { cat "$record.log" && echo "bench: $* failed" && exit 1; } >&2
}

# Usage: simulate NAME PROGRAM SCENARIO OPTION...
simulate() {
    run=$1 program=$2 file=tb/scenarios/$3.ini
    shift 3
    measure "$run" "$program" sim "$file" --out "$results/$run" "$@"
}

# Usage: count NAME COMMAND...
count() {
    name=$1
    shift
    measure "$name.callgrind" valgrind --tool=callgrind \
        --callgrind-out-file="$results/$name.callgrind" "$@"
}

# The median.
seconds() { sort -n "$results/$1.cost" | awk '{ at[NR] = $1 } END { print at[int((NR + 1) / 2)] }'; }
mebibytes() { awk '$2 > most { most = $2 } END { print most / 1024 }' "$results/$1.cost"; }
periods() { jq .pixel_periods "$results/$1/report.json"; }
instructions() { awk '$1 == "summary:" { print $2 }' "$results/$1.callgrind"; }

# Usage: cell FORMAT EXPRESSION
cell() { awk "BEGIN { printf \" $1 |\", $2 }"; }

icarus() {
    read -r family _ <"$results/$1.bare.log"
    "$CCDTG" plan "tb/scenarios/$1.ini" --hex "$results/$1.hex" >/dev/null
    iverilog -g2005 -o "$results/$1.vvp" -s ccdtg_speed -Pccdtg_speed.FAMILY="$family" \
        -Pccdtg_speed.INIT_FILE="\"$results/$1.hex\"" tb/tools/bench/ccdtg_speed.v -f rtl/files.f \
        rtl/phy/generic/ccdtg_phy.v rtl/boards/shared/ccdtg_family.v
    measure "$1.boot" vvp -n "$results/$1.vvp" +clocks=0
    measure "$1.icarus" vvp -n "$results/$1.vvp" +clocks=$icarus_clocks
}

measure_family() {
    for _ in $(seq $repeats); do
        simulate "$1" "$CCDTG" "$1"
        measure "$1.bare" "$out/bare" "tb/scenarios/$1.ini" "$(periods "$1")"
    done
    icarus "$1"
    simulate "$1.systemc" "$CCDTG_SYSTEMC" "$1" --engine systemc \
        --set sensor.width=64 --set sensor.height=16
    count "$1.bare" "$out/bare" "tb/scenarios/$1.ini" "$(periods "$1")" &
    count "$1" "$CCDTG" sim "tb/scenarios/$1.ini" --out "$results/$1.counted"
    wait $!
}

# Each of these gives a cell of one scenario's column.
all_periods() { cell %d "$(periods "$1")"; }
core_clocks() { cell %d "$(cut -d' ' -f2 "$results/$1.bare.log")"; }
rate() { cell %.0f "$(periods "$1") / $(seconds "$1$2") / 1000"; }
icarus_rate() {
    echo "($icarus_clocks / $(cut -d' ' -f2 "$results/$1.bare.log") /" \
        "($(seconds "$1.icarus") - $(seconds "$1.boot")))"
}
rate_of_systemc() { cell %.1f "$(periods "$1.systemc") / $(seconds "$1.systemc") / 1000"; }
rate_of_icarus() { cell %.1f "$(icarus_rate "$1") / 1000"; }
against_bare() { cell %.2f "$(seconds "$1") / $(seconds "$1.bare")"; }
cost() { cell %.0f "$(instructions "$1$2") / $(periods "$1")"; }
cost_against_bare() { cell %.2f "$(instructions "$1") / $(instructions "$1.bare")"; }
memory() { cell %.1f "$(mebibytes "$1$2")"; }

# Usage: row TITLE FUNCTION [SUFFIX]
row() {
    printf '| %s |' "$1"
    for scenario in $scenarios; do
        "$2" "$scenario" "${3:-}"
    done
    echo
}

print_families() {
    printf '| Scenario |'
    # shellcheck disable=SC2086 # one cell for each word
    printf ' %s |' $scenarios
    printf '\n|---|--:|--:|--:|--:|--:|--:|\n'
    row "Pixel periods in the run" all_periods
    row "Core clocks in a pixel period" core_clocks
    row "Full run, instructions a pixel period" cost
    row "Bare core, the same" cost .bare
    row "**Full run over bare core**" cost_against_bare
    row "The same in CPU time" against_bare
    row "Full run, thousand pixel periods a CPU second" rate
    row "SystemC engine on 64 x 16 pixels, the same" rate_of_systemc
    row "Icarus with the RTL alone, the same" rate_of_icarus
    row "Full run, peak MiB" memory
}

measure_growth() {
    simulate frames "$CCDTG" lm98503 --set run.frames=10
    for format in vcd fst; do
        for rows in 20 200; do
            trace=$results/trace.$format
            simulate "write.$format.$rows" "$CCDTG" lm9820 --set sensor.width=64 \
                --set sensor.height=$rows --wave "$trace"
            measure "read.$format.$rows" "$CCDTG" check "$trace" --part lm9820 \
                --out "$results/read.$format.$rows"
            rm "$trace"
        done
    done
}

# Usage: growth TITLE USUAL TENFOLD
growth() {
    printf '| %s |' "$1"
    cell '%d, %d' "$(periods "$2"), $(periods "$3")"
    cell '%.2f, %.2f' "1e6 * $(seconds "$2") / $(periods "$2"), 1e6 * $(seconds "$3") / $(periods "$3")"
    cell '%.1f, %.1f' "$(mebibytes "$2"), $(mebibytes "$3")"
    echo
}

print_growth() {
    echo "| Once, and ten times | Pixel periods | CPU µs a pixel period | Peak MiB |"
    echo "|---|--:|--:|--:|"
    growth "lm98503 with 1, 10 frames" lm98503 frames
    for format in vcd fst; do
        growth "lm9820 with 20, 200 rows of 64, \`--wave\` to .$format" \
            "write.$format.20" "write.$format.200"
        growth "\`check\` of that trace" "read.$format.20" "read.$format.200"
    done
}

# Usage: with_wait_COMMAND NAME SCENARIO OPTION...
with_wait_sim() {
    run=$1 base=$2
    shift 2
    simulate "$run" "$CCDTG" "$base" "$@"
}

with_wait_regress() {
    run=$1 base=$2
    shift 2
    measure "$run" "$CCDTG" regress "tb/scenarios/$base.ini" --update --baselines "$results" "$@"
}

# Usage: wait_row TITLE COMMAND SCENARIO KEY SHORT LONG OPTION...
wait_row() {
    title=$1 command=$2 base=$3 key=$4 short=$5 long=$6
    shift 6
    rm -f "$results"/wait.*.cost
    for _ in $(seq $wait_repeats); do
        "with_wait_$command" wait.short "$base" --set "$key=$short" "$@"
        "with_wait_$command" wait.long "$base" --set "$key=$long" "$@"
    done
    printf '| %s: %s, %s |' "$title" "$short" "$long"
    cell '%.2f, %.2f' "$(seconds wait.short), $(seconds wait.long)"
    cell %.1f "$(seconds wait.long) / $(seconds wait.short)"
    echo
}

# The sensors are cooled, or an hour's dark signal would fill them.
print_waits() {
    set -- readout.exposure "10 ms" "3600 s" --set "sensor.dark=10 uV/s"
    echo "| A short wait, and a long one | CPU, s | Ratio |"
    echo "|---|--:|--:|"
    wait_row "\`sim\`, LM98503, 640 x 480" sim lm98503 "$@"
    wait_row "\`regress\`, the same" regress lm98503 "$@"
    wait_row "\`sim\`, XRD9853 at 14.31818 MHz" sim xrd9853 "$@" --set "afe.pixel_rate=14.31818 MHz"
    wait_row "\`sim\`, LM9810, 4 lines of a TCD1304" sim lm9810 "$@" --set sensor.preset=tcd1304 \
        --set sensor.width=3648 --set sensor.height=4
    wait_row "\`sim\`, XRD9853, coupling capacitor" sim xrd9853 board.coupling "10 nF" "100 uF"
    wait_row "\`sim\`, LM98513, coupling capacitor" sim lm98513 board.coupling "100 nF" "10 uF"
}

print_machine() {
    echo "$(sed -n 's/^model name[^:]*: //p' /proc/cpuinfo | head -n 1), $(uname -m)," \
        "load $(cut -d' ' -f1 /proc/loadavg); $(${CC:-cc} --version | head -n 1);" \
        "$(verilator --version | cut -d' ' -f1,2); $(vvp -V 2>&1 | sed -n '1s/ (.*//p')."
}

rm -rf "$results"
mkdir -p "$results"
if [ "${ONLY:-}" = waits ]; then
    print_waits
    exit
fi
for scenario in $scenarios; do
    echo "BENCH $scenario" >&2
    measure_family "$scenario"
done
echo "BENCH ten times the size" >&2
for _ in $(seq $growth_repeats); do
    measure_growth
done
echo "BENCH long waits" >&2
print_waits >"$results/waits.md"
{ print_families && echo && cat "$results/waits.md" && echo && print_growth && echo && print_machine; } >"$out/tables.md"
cat "$out/tables.md"
