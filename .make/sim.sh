#!/bin/sh
# The recipes of sim.mk. Usage: sim.sh run|open|views|screenshots SCENARIOS [FLAGS FOR ccdtg sim]
# SCENARIOS is one path, or names in tb/scenarios/. CCDTG, OUT, SIM and VIEW come from the environment.
set -eu

# Unlike echo, it leaves the backslashes in a path alone.
say() {
    printf '%s\n' "$@"
}

# For a command that the user will paste.
quote() {
    say "$1" | sed "s/'/'\\\\''/g; s/.*/'&'/"
}

# Sets file, name and folder.
locate() {
    file=$1
    case $file in -*) file=./$file ;; esac
    [ -f "$file" ] || file=tb/scenarios/${1%.ini}.ini
    if [ ! -f "$file" ]; then
        shipped=$(cd tb/scenarios && echo ./*.ini | sed 's|\./||g; s|\.ini||g')
        say "SCENARIO=$1 is neither a file nor one of: $shipped" >&2
        exit 2
    fi
    name=$(basename "$file")
    name=${name%.*}
    folder=$OUT/$name
}

simulate() {
    "$CCDTG" sim "$file" --engine "$SIM" --out "$folder" --wave "$folder/wave.fst" "$@"
}

run() {
    say "SIM  $file"
    simulate "$@" || status=$?
    [ "$status" -le 1 ] || exit "$status"
}

# The lines of a view that say where to look: start, zoom and markers.
place='^\[timestart\]\|^\[markername\]\|^\*'

# A shipped scenario has its pixel view in waves/, and the run's own view adds where to look.
choose_view() {
    case ${VIEW:=pixel} in
    pixel) view=$folder/wave.gtkw ;;
    line) view=$folder/wave.line.gtkw && return ;;
    *) echo "VIEW=$VIEW is neither pixel nor line" >&2 && exit 2 ;;
    esac
    if [ "$file" = "tb/scenarios/$name.ini" ] && [ -f "waves/$name.gtkw" ] && ! grep -q '^rtl\.' "$view"; then
        { grep -v "$place" "waves/$name.gtkw" && grep "$place" "$view"; } >"$folder/shipped.gtkw"
        view=$folder/shipped.gtkw
    fi
}

open() {
    if [ ! -f "$folder/wave.fst" ] || [ -n "$(find "$file" -newer "$folder/wave.fst")" ]; then
        simulate "$@" || [ $? -eq 1 ]
    fi
    choose_view
    gtkwave "$folder/wave.fst" "$view"
}

views() {
    simulate "$@" >/dev/null
    sed '/^\[timestart\]/d; /^\[markername\]/d; s/^\(\*[^ ]*\) .*/\1 -1/' "$folder/wave.gtkw" >"waves/$name.gtkw"
}

# Usage: grab VIEW NAME
grab() {
    printf '%s\n' "gtkwave::/File/Grab_To_File {$folder/$2}" 'gtkwave::/File/Quit' >"$folder/grab.tcl"
    xvfb-run -a -s '-screen 0 1600x1200x24' \
        gtkwave -S "$folder/grab.tcl" "$folder/wave.fst" "$1" >"$folder/gtkwave.log" 2>&1
    mv "$folder/$2" "docs/img/$2"
}

screenshots() {
    folder=$OUT/screenshots
    simulate "$@" >/dev/null
    mkdir -p docs/img
    cp "$folder/preview.png" docs/img/capture.png
    # Random light gives each pixel a video level of its own.
    simulate "$@" --set scene.pattern=random >/dev/null
    choose_view
    grab "$view" gtkwave.png
    # A short frame's last line, and then the host's change of gain, on a wider stretch than usual.
    set -- --set sensor.width=64 --set sensor.height=2 --set sensor.trail_black_rows=0 \
        --set sensor.lead_dummy=20 --set sensor.lead_black=20 \
        --set scene.pattern=ramp --set run.frames=2 --set change.after_frames=1 --set change.gain=3dB
    simulate "$@" --wave-lines 1 >/dev/null
    change_ps=$(jq 'first(.serial[].time_ps | select(. > 1e9))' "$folder/report.json")
    simulate "$@" --wave-from $((change_ps - 14500000))ps --wave-to $((change_ps + 5000000))ps >/dev/null
    sed '/^\[timestart\]/d; s/^\*.*/*-21.85 -1/; s/^\[size\].*/[size] 1340 690/' \
        "$folder/wave.line.gtkw" >"$folder/wide.gtkw"
    grab "$folder/wide.gtkw" gtkwave_line.png
}

dispatch() {
    case $job in
    run) run "$@" ;;
    open) open "$@" ;;
    views) views "$@" ;;
    screenshots) screenshots "$@" ;;
    esac
}

job=$1
scenarios=$2
shift 2
status=0
if [ -f "$scenarios" ] || [ "$scenarios" != "${scenarios#*[./]}" ]; then
    locate "$scenarios"
    dispatch "$@"
else
    for scenario in $scenarios; do
        locate "$scenario"
        dispatch "$@"
    done
    [ "$scenarios" = "$scenario" ] || { folder=$OUT/NAME && scenarios=NAME; }
fi
if [ "$job" = run ]; then
    say "" "Picture:  xdg-open $(quote "$folder/preview.png")" "Report:   $folder/report.json" \
        "Waveform: make waves SCENARIO=$(quote "$scenarios") [VIEW=line]"
fi
exit "$status"
