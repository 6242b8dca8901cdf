#!/bin/sh
# Verilog that was written before aux_o must build with no warning. Usage: older_designs.sh OUT
set -eu
out=$1
mkdir -p "$out"

# Usage: without FILE EDIT. Writes an edited copy, which must differ.
without() {
    sed "$2" "$1" >"$out/${1##*/}"
    if cmp -s "$1" "$out/${1##*/}"; then
        echo "$1 no longer matches $2" >&2
        exit 1
    fi
}

# An instance that leaves the port out.
without rtl/boards/shared/ccdtg_family.v 's/\.aux_o(aux_o), //'
verilator --lint-only --top-module ccdtg_family -f rtl/files.f rtl/phy/generic/ccdtg_phy.v \
    "$out/ccdtg_family.v"

# A PHY of 17 levels.
without rtl/phy/generic/ccdtg_phy.v 's/parameter  *LEVELS_SAFE/parameter [16:0] LEVELS_SAFE/'
verilator --lint-only --top-module ccdtg_lm98503 -f rtl/files.f "$out/ccdtg_phy.v"
