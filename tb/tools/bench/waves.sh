#!/bin/sh
# What a waveform costs to write and to read, as a table for docs/performance.md. Usage: waves.sh OUT
# OUT holds the program `measure`, and CCDTG names the build.
set -eu

out=$1
results=$out/waves
scenarios="lm98503 lm98513 lm9820 xrd9853"
repeats=3
short="--set sensor.height=8"

# Usage: measure NAME COMMAND...
measure() {
    record=$results/$1
    shift
    "$out/measure" "$record.cost" "$@" >"$record.log" 2>&1 ||
        { cat "$record.log" && echo "bench: $* failed" && exit 1; } >&2
}

# shellcheck disable=SC2086 # $short is an option and its value
measure_family() {
    set -- "$1" "$CCDTG" sim "tb/scenarios/$1.ini" --out "$results/$1"
    name=$1
    shift
    for format in fst vcd; do
        measure "$name.made" "$@" $short --wave "$results/short.$format"
    done
    for _ in $(seq $repeats); do
        measure "$name.plain" "$@"
        measure "$name.write" "$@" --wave "$results/full.fst"
        for format in fst vcd; do
            measure "$name.$format" "$CCDTG" check "$results/short.$format" --part "$name" \
                --out "$results/$name.check"
        done
    done
    wc -c <"$results/full.fst" >"$results/$name.bytes"
    rm "$results/full.fst" "$results"/short.*
}

seconds() { sort -n "$results/$1.cost" | awk '{ at[NR] = $1 } END { print at[int((NR + 1) / 2)] }'; }
writing() { echo "$(seconds "$1.write") / $(seconds "$1.plain")"; }
reading() { echo "$(seconds "$1.fst") / $(seconds "$1.vcd")"; }
size() { echo "$(cat "$results/$1.bytes") / $(jq .pixel_periods "$results/$1/report.json")"; }

# Usage: row TITLE FUNCTION FORMAT
row() {
    printf '| %s |' "$1"
    for scenario in $scenarios; do
        awk "BEGIN { printf \" $3 |\", $("$2" "$scenario") }"
    done
    echo
}

rm -rf "$results"
mkdir -p "$results"
for scenario in $scenarios; do
    echo "BENCH $scenario, waveforms" >&2
    measure_family "$scenario"
done
echo
echo "| Scenario | $(echo "$scenarios" | sed 's/ / | /g') |"
echo "|---|--:|--:|--:|--:|"
row "Time of a run with a full FST, over the plain run's (aim: 8)" writing %.1f
row "Bytes of FST a pixel period" size %.0f
row "Time of \`check\` on an FST, over that on the same VCD (aim: 1.5)" reading %.2f
