#!/bin/sh
# Prints each file as a row of C: its name without folder and ending, and its text.
# Usage: embed.sh FILE...
set -eu
for file in "$@"; do
    name=${file##*/}
    printf '{"%s", (const char[]){\n' "${name%.*}"
    od -An -v -to1 "$file" | sed "s/ \([0-7]*\)/'\\\\\1',/g"
    echo '0}},'
done
