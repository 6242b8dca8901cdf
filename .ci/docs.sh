#!/bin/sh
# Runs the commands in the manual's `sh` blocks, page by page, and checks its relative links and their anchors.
set -eu

PATH=$PWD/${BUILD:-build}:$PATH
log=$(mktemp)
trap 'rm -f "$log"' EXIT

# The anchors that GitHub makes of a page's headings.
anchors() {
    sed -n 's/^##* //p' "$1" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-'
}

for page in README.md docs/*.md; do
    grep -o '](\([^):]*\))' "$page" | sed 's/^](//; s/.$//' | while IFS='#' read -r target anchor; do
        file=$(dirname "$page")/${target:-${page##*/}}
        [ -e "$file" ] || { echo "$page: no file $target" >&2 && exit 1; }
        [ -z "$anchor" ] || anchors "$file" | grep -qx -- "$anchor" ||
            { echo "$page: $file has no heading #$anchor" >&2 && exit 1; }
    done
    # The README's two commands are what .ci/run itself begins with.
    [ "$page" != README.md ] || continue
    # shellcheck disable=SC2016 # the backquotes are Markdown's
    commands=$(sed -n '/^```sh$/,/^```$/{/^```/d;p;}' "$page")
    [ -n "$commands" ] || continue
    echo "DOCS $page"
    sh -euc "$commands" >"$log" 2>&1 </dev/null || { cat "$log" && exit 1; }
done
