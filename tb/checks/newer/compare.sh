#!/bin/sh
# Two builds must give the same files for each shipped scenario. Usage: compare.sh CCDTG CCDTG OUT
set -eu
rm -rf "$3"

for scenario in tb/scenarios/*.ini; do
    name=$(basename "$scenario" .ini)
    "$1" sim "$scenario" --out "$3/first/$name" --wave "$3/first/$name/wave.fst" --wave-lines 1 >/dev/null
    "$2" sim "$scenario" --out "$3/second/$name" --wave "$3/second/$name/wave.fst" --wave-lines 1 >/dev/null
    diff -r "$3/first/$name" "$3/second/$name"
    echo "SAME $name: $(cd "$3/second/$name" && echo *)"
done
