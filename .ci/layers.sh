#!/bin/sh
# Includes run one way: a folder of csrc/ includes only itself and those listed before it.
set -eu

allowed=
status=0
for folder in base driver part rules model plan io run api cli; do
    allowed="${allowed:+$allowed|}$folder"
    [ -d "csrc/$folder" ] || continue
    if grep -rnE '^#include "[a-z]+/' "csrc/$folder" | grep -vE "#include \"($allowed)/"; then
        echo "csrc/$folder may include only $allowed" >&2
        status=1
    fi
done
exit $status
