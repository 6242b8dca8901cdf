#!/bin/sh
# Compiles all of csrc/driver for a Cortex-M0, and fails if it needs the C library, a heap or
# floating point: anything from outside but libgcc's integer helpers. Usage: cortex-m0.sh OUT
set -eu
out=$1

mkdir -p "$out"
for level in O0 O2 Os; do
    # Only the compiler's own headers, such as stdint.h, can be found.
    arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -std=c11 -ffreestanding "-$level" \
        -Wall -Wextra -Wconversion -Werror -nostdlib -nostdinc \
        -isystem "$(arm-none-eabi-gcc -print-file-name=include)" -r csrc/driver/*.c -o "$out/driver.o"
    needs=$(arm-none-eabi-nm --undefined-only "$out/driver.o" |
        sed -E '/ __aeabi_(u?idiv|u?idivmod|lmul)$/d; / __gnu_thumb1_case_/d')
    if [ -n "$needs" ]; then
        printf 'At -%s the driver needs:\n%s\n' "$level" "$needs" >&2
        exit 1
    fi
done
arm-none-eabi-size "$out/driver.o" | awk 'NR == 2 {
    printf "Cortex-M0 driver at -Os: %d bytes of flash, %d of static RAM\n", $1, $2 + $3
    exit $2 + $3 != 0 }'
