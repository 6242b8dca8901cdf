#!/bin/sh
# Compiles all of csrc/driver for a Cortex-M0, and fails if it needs anything from outside: the C
# library, a heap, floating point, or even the compiler's division. Usage: cortex-m0.sh OUT
set -eu
out=$1

mkdir -p "$out"
for level in O0 O2 Os; do
    # Only the compiler's own headers, such as stdint.h, can be found.
    arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -std=c11 -ffreestanding "-$level" -fno-jump-tables \
        -Wall -Wextra -Wconversion -Werror -nostdlib -nostdinc \
        -isystem "$(arm-none-eabi-gcc -print-file-name=include)" -r csrc/driver/*.c -o "$out/driver.o"
    needs=$(arm-none-eabi-nm --undefined-only "$out/driver.o")
    if [ -n "$needs" ]; then
        printf 'At -%s the driver needs:\n%s\n' "$level" "$needs" >&2
        exit 1
    fi
done
arm-none-eabi-size "$out/driver.o" | awk 'NR == 2 {
    printf "Cortex-M0 driver at -Os: %d bytes of flash, %d of static RAM\n", $1, $2 + $3
    exit $2 + $3 != 0 }'
