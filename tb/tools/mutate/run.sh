#!/bin/sh
# Plants each fault of faults.txt in a copy of the tree, and says which test catches it.
# Usage: run.sh OUT [PATTERN]. PATTERN chooses among the lines "NUMBER FILE MEANING".
set -eu

mkdir -p "$1/tree" "$1/logs" "$1/unchanged"
out=$(cd "$1" && pwd)
pattern=${2:-.}
limit_s=900

# Only files that differ are touched, so that the copy's build stays incremental. That also undoes
# the fault of a run that was interrupted.
copy_tree() {
    set -- Makefile .make csrc rtl tb waves docs constraints
    (cd "$out/tree" && find . -path ./build -prune -o -type f -print) | while read -r path; do
        [ -e "$path" ] || rm -f "$out/tree/$path" "$out/tree/build/"*.a
    done
    find "$@" -type d | (cd "$out/tree" && xargs mkdir -p)
    find "$@" -type f | while read -r path; do
        cmp -s "$path" "$out/tree/$path" || cp "$path" "$out/tree/$path"
    done
}

build() {
    ${MAKE:-make} BUILD=build LDFLAGS=-s BENCH_OPTIMISE="$1" build/ccdtg build/tests >"$log" 2>&1
}

faults() {
    awk "$@" -f tb/tools/mutate/faults.awk tb/tools/mutate/faults.txt
}

# Runs the check $2 with the programs in the folder $1. A check is `regress`, a suite or one test. If
# it fails, `catcher` names the test that did. It is empty if none did, as after a hang.
passes() {
    if [ "$2" = regress ]; then
        timeout $limit_s "$1/ccdtg" regress tb/scenarios --baselines waves >>"$log" 2>&1 && return
        catcher=$([ $? != 1 ] || echo regress)
    else
        case $2 in */*) filter=$2 ;; *) filter="$2/*" ;; esac
        CCDTG=$1/ccdtg timeout $limit_s "$1/tests" --fail-fast --color=never --filter "$filter" \
            >>"$log" 2>&1 </dev/null && return
        catcher=$(sed -n 's/^\[FAIL\] \([^:]*\)::\([^:]*\):.*/\1\/\2/p' "$log" | head -n 1)
    fi
    return 1
}

# The suites in the test files that these arguments of `find` choose.
suites() {
    find tb/tests -name 'test_*.c' "$@" -exec sed -n 's/^Test(\([a-z0-9_]*\),.*/\1/p' {} + | sort -u
}

# Every check, the likeliest first: the last run's catcher, and the suites that are named as the
# fault's file or its folder is. The slow ones, which talk to the emulator, come last.
checks() {
    folder=$(echo "$file" | sed 's,^csrc/,,; s,/.*,,; s,^part$,model,')
    stem=$(basename "$file" | sed 's/^ccdtg_//; s/[._].*//')
    {
        cat "$out/logs/$number.catcher" 2>/dev/null || true
        faults -v near="$number" | xargs -n 1
        suites -path "*/$folder/*" -name "*$stem*"
        suites -path "*/$folder/*"
        echo regress
        suites ! -path '*/cli/*' ! -path '*/camera/*' ! -path '*/emulate/*' ! -path '*/probe/*'
        suites -path '*/cli/*'
        suites
    } | awk 'NF && !seen[$0]++'
}

judge() {
    verdict=ERROR catcher="it does not compile"
    # A fault in the Verilog rebuilds every bench, which takes longer than the tests that catch it.
    case $file in rtl/*) build -O0 ;; *) build -Os ;; esac || return 0
    verdict=SURVIVED catcher="every test passes"
    for check in $order; do
        passes "$PWD/build" "$check" && continue
        cp "$out/original" "$file"
        failed=$catcher verdict=ERROR
        if [ -z "$failed" ]; then
            catcher="the run hung or broke off"
        elif passes "$out/unchanged" "$failed"; then
            verdict=caught
            echo "$failed" >"$out/logs/$number.catcher"
        else
            catcher="$failed fails with no fault planted"
        fi
        break
    done
}

copy_tree
cd "$out/tree"
faults >"$out/all"
grep -E -e "$pattern" "$out/all" >"$out/chosen" || { echo "No fault matches '$pattern'." >&2 && exit 2; }

log=$out/logs/unchanged.log
if ! build -Os; then
    tail -n 20 "$log" >&2
    echo "The tree does not build with no fault planted." >&2
    exit 2
fi
cp build/ccdtg build/tests "$out/unchanged"

: >"$out/report.txt"
while read -r number file meaning; do
    log=$out/logs/$number.log
    order=$(checks)
    cp "$file" "$out/original"
    faults -v plant="$number" >"$out/planted"
    cp "$out/planted" "$file"
    judge </dev/null
    cp "$out/original" "$file"
    printf '%-8s %3d %s: %s [%s]\n' $verdict "$number" "$file" "$meaning" "$catcher" |
        tee -a "$out/report.txt"
done <"$out/chosen"

awk -v logs="$out/logs" '
    $1 == "caught" { caught++; regress += /\[regress\]$/ }
    END {
        printf "%d of %d faults caught: %d by a Criterion test, %d by the timing regression.\n",
               caught, NR, caught - regress, regress
        if (caught != NR) print "See " logs "/NUMBER.log for the others."
        exit caught != NR
    }' "$out/report.txt"
