#!/bin/sh
# Shows that the regression can fail: on a small sensor, each pin of a scenario in turn comes one slot
# late, and must be the only one named. A pin with no edge cannot be late, so it is inverted.
# Usage: every_pin.sh SCENARIO.ini FOLDER
set -eu

scenario=$1
folder=$2
baseline=$folder/$(basename "$scenario" .ini).timing

regress() {
    "${CCDTG:-ccdtg}" regress "$scenario" --baselines "$folder" \
        --set sensor.width=32 --set sensor.height=4 "$@"
}

pins_in() {
    sed -n "/^\[$1\]/,/^\$/s/^\([a-z0-9_]*\):.*/\1/p" "$baseline"
}

# Usage: expect FAULT PATTERN [PATTERN THAT NO OTHER CLAUSE MAY MATCH]
expect() {
    status=0
    clauses=$(regress --set "fault.$1" 2>&1) || status=$?
    clauses=$(echo "$clauses" | sed 's/^FAIL [^:]*: //' | tr ';' '\n' | sed 's/^ //')
    if [ "$status" != 1 ] || ! echo "$clauses" | grep -Eq "$2" ||
        echo "$clauses" | grep -v "^$pin " | grep -Eq "${3:-^none$}"; then
        printf '%s with fault.%s gave status %s:\n%s\n' "$scenario" "$1" "$status" "$clauses" >&2
        exit 1
    fi
}

regress --update >/dev/null
slot=$(sed -n 's/^slot: //p' "$baseline")
shown=$(printf '%.1f' "${slot% ns}")
late=0
for pin in $(pins_in pixel); do
    expect "${pin}_delay=$slot" "^$pin (rises|falls|is sampled) $shown ns (later|earlier)" \
        ' ns (later|earlier)| other edges'
    late=$((late + 1))
done
inverted=0
for pin in $(pins_in start | grep -vxF "$(pins_in pixel)"); do
    expect "${pin}_invert=yes" "^$pin begins "
    inverted=$((inverted + 1))
done
[ "$late" -gt 0 ]
echo "$scenario: named each of $late pins that came $slot late, and $inverted resting pins inverted"
