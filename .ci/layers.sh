#!/bin/sh
# Includes run one way: a folder of csrc/ includes only itself and those listed before it.
# No folder holds more than 20 C files, and none may be missing from the list.
set -eu

layers='base driver part rules picture model scenario plan wave report frame sim check sweep regress
camera probe link emulate api cli'
most_files=20

allowed=
status=0
for folder in $layers; do
    allowed="${allowed:+$allowed|}$folder"
    if grep -rnE '^#include "[a-z.]+/' "csrc/$folder" | grep -vE "#include \"($allowed)/"; then
        echo "csrc/$folder may include only $allowed" >&2
        status=1
    fi
done
for path in csrc/*; do
    if ! echo "${path#csrc/}" | grep -qxE "$allowed"; then
        echo "$path has no place in the order; list it in $0" >&2
        status=1
    fi
done
find csrc -name '*.c' | sed 's|/[^/]*$||' | sort | uniq -c | awk -v most=$most_files '
    $1 > most { print $2 " has " $1 " C files; split it by job"; full = 1 }
    END { exit full }' >&2 || status=1
exit $status
