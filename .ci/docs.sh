#!/bin/sh
# Runs the commands in the manual's `sh` blocks, page by page, and checks its relative links.
set -eu

PATH=$PWD/${BUILD:-build}:$PATH
log=$(mktemp)
trap 'rm -f "$log"' EXIT

for page in README.md docs/*.md; do
    grep -o '](\([^):#]*\)[)#]' "$page" | sed 's/^](//; s/.$//' | while read -r target; do
        [ -e "$(dirname "$page")/$target" ] || { echo "$page: no file $target" >&2 && exit 1; }
    done
    # The README's two commands are what .ci/run itself begins with.
    [ "$page" != README.md ] || continue
    # shellcheck disable=SC2016 # the backquotes are Markdown's
    commands=$(sed -n '/^```sh$/,/^```$/{/^```/d;p;}' "$page")
    [ -n "$commands" ] || continue
    echo "DOCS $page"
    sh -euc "$commands" >"$log" 2>&1 </dev/null || { cat "$log" && exit 1; }
done
