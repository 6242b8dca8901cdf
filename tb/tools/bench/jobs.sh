#!/bin/sh
# Time and memory of real jobs, at a tenth of their size and whole, in `sim` and in `capture`
# from the emulator. Prints a table of docs/performance.md. Usage: jobs.sh CCDTG MEASURE OUT
set -eu
ccdtg=$(realpath "$1") measure=$(realpath "$2") fifo=$(realpath tb/checks/boards/ulx3s_fifo.board)
repeats=${REPEATS:-3}
. tb/checks/emulating.sh
rm -rf "$3" && mkdir -p "$3" && cd "$3"

# The ULX3S with a FIFO for its video port, since a UART would take the emulator half an hour.
{ "$ccdtg" list boards ulx3s | sed '/^\(baud\|uart_\|video_\)/d; s/^link = .*/link = fifo/' &&
    grep '^fifo_' "$fifo"; } >fifo.board

# Usage: timed NAME COMMAND...
timed() {
    record=$1
    shift
    "$measure" "$record.cost" "$@" >"$record.log" 2>&1 ||
        { cat "$record.log" && echo "bench: $* failed" && exit 1; } >&2
}

seconds() { sort -n "$1.cost" | awk '{ at[NR] = $1 } END { print at[int((NR + 1) / 2)] }'; }
bytes() { awk '$2 > most { most = $2 } END { print most * 1024 }' "$1.cost"; }

# Usage: row TITLE WIDTH ROWS KEYS OPTION...
row() {
    title=$1 width=$2 rows=$3
    echo "BENCH $title" >&2
    printf 'sensor.width = %s\nsensor.height = %s\n%b\n' "$width" "$rows" "$4" >job.ini
    shift 4
    rm -f ./*.cost
    for _ in $(seq "$repeats"); do
        timed tenth "$ccdtg" sim job.ini --out out --set sensor.height=$((rows / 10)) "$@"
        timed whole "$ccdtg" sim job.ini --out out "$@"
    done
    emulating "$ccdtg" job.ini --set board.file=fifo.board
    timed capture "$ccdtg" board --port port capture job.ini --out out "$@"
    emulated=$(awk -v hz="$(getconf CLK_TCK)" '{ print ($14 + $15) / hz }' "/proc/$emulator/stat")
    stop_emulating
    rm -r out
    awk -v title="$title" -v tenth="$(seconds tenth)" -v whole="$(seconds whole)" \
        -v sim="$(bytes whole)" -v capture="$(bytes capture)" -v emulated="$emulated" \
        -v pixels=$((width * rows)) 'BEGIN {
        printf "| %s | %.2f | %.2f | %.1f | %.0f | %.1f | %.1f | %.0f |\n", title, whole, tenth,
            whole / tenth, sim / 2^20, sim / pixels, capture / pixels, emulated }'
}

# shellcheck disable=SC2016 # the quotes are Markdown's
echo '| Job | CPU, s | With a tenth of the rows, s | Ratio | Peak MiB | Bytes a pixel | The same in `capture` | Emulator, CPU s |'
echo '|---|--:|--:|--:|--:|--:|--:|--:|'
row 'Camera: 3,326 x 2,500 full-frame CCD, AD9826, 300 s, FITS' 3326 2500 \
    'afe.part = ad9826\nsensor.preset = full_frame\nsensor.dark = 2 uV/s\nreadout.exposure = 300 s\nreadout.trigger = single' --fits
row 'Camera: 3,326 x 2,500 interline colour CCD, LM98503' 3326 2500 'afe.part = lm98503\nsensor.dark = 1 mV/s'
row 'Scan: 5,348 x 2,000 in colour, AD9826' 5348 2000 'afe.part = ad9826\nsensor.preset = upd3798'
row '1,000 spectra: TCD1304, plain ADC' 3648 1000 \
    'afe.part = adc\nafe.pixel_rate = 500 kHz\nsensor.preset = tcd1304'
