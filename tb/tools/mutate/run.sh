#!/bin/sh
# Plants each fault of faults.txt in a copy of the tree, and says which test catches it.
# Usage: run.sh OUT [PATTERN]. PATTERN chooses among the lines "NUMBER FILE MEANING".
set -eu

mkdir -p "$1/tree" "$1/logs"
out=$(cd "$1" && pwd)
pattern=${2:-.}
limit_s=900

# Only files that differ are touched, so that the copy's build stays incremental. That also undoes
# the fault of a run that was interrupted.
copy_tree() {
    set -- Makefile .make csrc rtl tb waves docs constraints
    (cd "$out/tree" && find . -path ./build -prune -o -type f -print) | while read -r path; do
        [ -e "$path" ] || rm -f "$out/tree/$path" "$out/tree/build/"*.a "$out/passed"
    done
    find "$@" -type d | (cd "$out/tree" && xargs mkdir -p)
    find "$@" -type f | while read -r path; do
        cmp -s "$path" "$out/tree/$path" && continue
        rm -f "$out/passed"
        cp "$path" "$out/tree/$path"
    done
}

build() {
    ${MAKE:-make} BUILD=build LDFLAGS=-s BENCH_OPTIMISE="$1" build/ccdtg build/tests >"$log" 2>&1
}

# A check is `regress` or a Criterion filter. If it fails, `catcher` names the test that did. It is
# empty if none did, as after a hang.
passes() {
    if [ "$1" = regress ]; then
        timeout $limit_s build/ccdtg regress tb/scenarios --baselines waves >"$log" 2>&1 && return
        catcher=$([ $? != 1 ] || echo regress)
    else
        CCDTG=$PWD/build/ccdtg timeout $limit_s build/tests --fail-fast --color=never --filter "$1" \
            >"$log" 2>&1 </dev/null && return
        catcher=$(sed -n 's/^\[FAIL\] \([^:]*\)::\([^:]*\):.*/\1\/\2/p' "$log" | head -n 1)
    fi
    return 1
}

# A filter for the suites in these test files, if there are any.
suites() {
    find "tb/tests/$1" -name "$2" -exec sed -n 's/^Test(\([a-z0-9_]*\),.*/\1/p' {} + 2>/dev/null |
        sort -u | paste -s -d '|' - |
        sed -n 's,..*,@(&)/*,p'
}

# Every check, after those that are likely to catch a fault in the file $1.
checks() {
    folder=$(echo "$1" | sed 's,^csrc/,,; s,/.*,,')
    stem=$(basename "$1" | sed 's/^ccdtg_//; s/[._].*//')
    [ "$folder" != part ] || folder=model
    {
        cat "$out/logs/$number.catcher" 2>/dev/null || true
        suites "$folder" "test_*$stem*.c"
        suites "$folder" 'test_*.c'
        echo regress
        echo '*'
    } | awk '!seen[$0]++'
}

judge() {
    verdict=ERROR catcher="it does not compile"
    # A fault in the Verilog rebuilds every bench, which takes longer than the tests that catch it.
    case $file in rtl/*) build -O0 ;; *) build -Os ;; esac || return 0
    verdict=SURVIVED catcher="every test passes"
    checks "$file" >"$out/checks"
    while read -r check; do
        passes "$check" && continue
        if [ -n "$catcher" ]; then
            verdict=caught
            echo "$catcher" >"$out/logs/$number.catcher"
        else
            verdict=ERROR catcher="the run hung or broke off"
        fi
        break
    done <"$out/checks"
}

copy_tree
cd "$out/tree"
awk -f tb/tools/mutate/faults.awk tb/tools/mutate/faults.txt >"$out/all"
grep -E -e "$pattern" "$out/all" >"$out/chosen" || { echo "No fault matches '$pattern'." >&2 && exit 2; }

log=$out/logs/unchanged.log
if [ ! -e "$out/passed" ] && ! { build -Os && passes '*' && passes regress; }; then
    tail -n 20 "$log" >&2
    echo "The tree fails with no fault planted. Make \`make test\` pass first." >&2
    exit 2
fi
: >"$out/passed"

: >"$out/report.txt"
while read -r number file meaning; do
    log=$out/logs/$number.log
    cp "$file" "$out/original"
    awk -v plant="$number" -f tb/tools/mutate/faults.awk tb/tools/mutate/faults.txt >"$out/planted"
    cp "$out/planted" "$file"
    judge </dev/null
    cp "$out/original" "$file"
    printf '%-8s %2d %s: %s [%s]\n' $verdict "$number" "$file" "$meaning" "$catcher" |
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
