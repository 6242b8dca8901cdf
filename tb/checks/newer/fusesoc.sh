#!/bin/sh
# Runs each lint target of ccdtg.core with the Verilator on the PATH. Usage: fusesoc.sh FUSESOC OUT
set -eu
fusesoc=$(realpath "$1")
rm -rf "$2"
mkdir -p "$2/core"
cp -R ccdtg.core rtl "$2/core"
cd "$2"

targets=$(sed -n 's/^  \(lint[a-z0-9_]*\):.*/\1/p' core/ccdtg.core)
for target in ${targets:?}; do
    XDG_CACHE_HOME=$PWD/cache MAKEFLAGS='' "$fusesoc" --cores-root core run --target "$target" ccdtg \
        >"$target.log" 2>&1 || { cat "$target.log" && exit 1; }
done
echo "FuseSoC: $(echo "$targets" | wc -l) targets pass with $(verilator --version)"
