#!/bin/sh
# Drives indi_ccdtg through an indiserver of its own, with the emulator as the camera.
# Usage: check.sh BUILD OUT. Each step waits for its result, and never for a span of time.
set -eu
PATH=$(realpath "$1"):$PATH
. tb/checks/emulating.sh
rm -rf "$2" && mkdir -p "$2/log" && cd "$2"
# The driver saves its port and scenario under this folder.
export HOME="$PWD"
unset INDICONFIG INDIDEV
server=
trap '[ -z "$server" ] || kill $server; stop_emulating' EXIT

fail() {
    cat log/* >&2
    echo "check-indi: $*" >&2
    exit 1
}

await() {
    deadline=$(($(date +%s) + 60))
    until "$@"; do
        [ "$(date +%s)" -lt $deadline ] || fail "this never came true: $*"
        sleep 0.05
    done
}

get() { indi_getprop -h 127.0.0.1 -p "$tcp" -t 60 "$@"; }
is() { [ "$(get -1 "ccdtg.$1")" = "$2" ]; }
told() { grep -qs "$1" log/*; }
settled() { grep -q "listening to port $tcp" server.log || ! kill -0 "$server" 2>/dev/null; }
heard() { grep -c "Client.* read <*$1" server.log || true; }
heard_more() { [ "$(heard "$1")" -gt "$2" ]; }
expose() { put -n "ccdtg.CCD_EXPOSURE.CCD_EXPOSURE_VALUE=$1"; }
counts_down() { get -1 ccdtg.CCD_EXPOSURE.CCD_EXPOSURE_VALUE | grep -q '^359[0-9]\.'; }

# Usage: put -TYPE SETTING... They go one by one, because the server drops the rest of a batch if
# indi_setprop leaves with an answer unread.
put() {
    while [ $# -gt 0 ]; do
        settings=$(heard new)
        indi_setprop -h 127.0.0.1 -p "$tcp" "$1" "$2"
        await heard_more new "$settings"
        shift 2
    done
}

# Usage: connect SCENARIO
connect() {
    put -x "ccdtg.DEVICE_PORT.PORT=$PWD/port" -x "ccdtg.SCENARIO.FILE=$PWD/$1" \
        -s ccdtg.CONNECTION.CONNECT=On
}

# Usage: take NAME TYPE SECONDS [SETTING]... writes NAME.fits.
take() {
    name=$1 type=$2 seconds=$3 listeners=$(heard enableBLOB)
    shift 3
    get ccdtg.CCD1.CCD1 &
    await heard_more enableBLOB "$listeners"
    put "$@" -s "ccdtg.CCD_FRAME_TYPE.FRAME_$type=On" -n "ccdtg.CCD_EXPOSURE.CCD_EXPOSURE_VALUE=$seconds"
    wait $! || fail "no picture came for $name"
    mv ccdtg.CCD1.CCD1.fits "$name.fits"
    await is CCD_EXPOSURE._STATE Ok
}

# Usage: has NAME KEYWORD=PATTERN...
has() {
    name=$1
    shift
    for card in "$@"; do
        fold -b -w 80 "$name.fits" | grep -aqE "^${card%%=*} *= *${card#*=} *(/|\$)" ||
            fail "the header of $name.fits lacks $card"
    done
}

# Usage: level NAME PIXELS prints their mean code. FITS stores codes less 32,768, high byte first.
level() {
    cards=$(fold -b -w 80 "$1.fits" | grep -an '^END  *$' | sed 's/:.*//; q')
    blocks=$(((cards + 35) / 36))
    od -An -v -td2 --endian=big -j $((blocks * 2880)) -N $(($2 * 2)) "$1.fits" |
        awk -v pixels="$2" '{ for (i = 1; i <= NF; i++) { sum += $i + 32768; count++ } }
            END { if (count == pixels) printf "%.0f\n", sum / count }'
}

# Usage: near WHAT CODES EXPECTED, within 1 % of the converter's range.
near() {
    if [ $(($2 - $3)) -gt 655 ] || [ $(($3 - $2)) -gt 655 ]; then
        fail "$1 is $2 codes, and not about $3"
    fi
}

# With a gain of 2 and a span of 2 V, the light's 100 mV in 2 ms are 6,554 codes.
cat >camera.ini <<END
afe.part = ad9826
afe.gain = 2x
afe.span = 2 V
afe.black_level = 3000
sensor.kind = full_frame
sensor.width = 32
sensor.height = 24
sensor.pixel_size = 9 um
readout.exposure = 2 ms
scene.pattern = flat
scene.white = 100 mV
scene.white_exposure = 2 ms
END
emulating ccdtg camera.ini --no-skip

# A server exits if its port is taken, so no client is aimed at one until this server has it.
for tcp in $(shuf -i 20000-32000 -n 20); do
    : >server.log
    indiserver -vv -r 0 -p "$tcp" -u "ccdtg-check-$$" -l log indi_ccdtg 2>server.log &
    server=$!
    await settled
    ! grep -q "listening to port $tcp" server.log || break
    server=
done
[ -n "$server" ] || fail "indiserver does not start: $(cat server.log)"
await is CONNECTION.CONNECT Off

sed 's/sensor.width/sensor.witdh/' camera.ini >misspelt.ini
connect misspelt.ini
await told 'misspelt.ini:6: unknown key sensor.witdh'
await is CONNECTION._STATE Alert
connect camera.ini
await is CONNECTION.CONNECT On
if ! { is CCD_INFO.CCD_MAX_X 32 && is CCD_INFO.CCD_MAX_Y 24 && is CCD_INFO.CCD_PIXEL_SIZE 9; }; then
    fail "CCD_INFO is not the sensor's"
fi

take light LIGHT 0.002
has light NAXIS1=32 NAXIS2=24 'EXPTIME=0\.002[0-9]*' "IMAGETYP='Light[^']*'" SIMULATE=T \
    "DATE-OBS='2[0-9T:.-]+'"
take dark DARK 0.002
has dark NAXIS1=32 NAXIS2=24 "IMAGETYP='Dark[^']*'"
take bias BIAS 0
has bias "IMAGETYP='Bias[^']*'"
take binned LIGHT 0.002 -n 'ccdtg.CCD_FRAME.X;Y;WIDTH;HEIGHT=8;4;16;12' \
    -n 'ccdtg.CCD_BINNING.HOR_BIN;VER_BIN=2;2'
has binned NAXIS1=8 NAXIS2=6 XBINNING=2 YBINNING=2 XORGSUBF=4 YORGSUBF=2
dark=$(level dark 768)
near "the dark" "$dark" 3000
near "the bias" "$(level bias 768)" "$dark"
near "the light" "$(level light 768)" $((dark + 6554))
near "the binned light" "$(level binned 48)" $((dark + 4 * 6554))

expose 0.00000001
await told 'readout.exposure.* at least'
await is CCD_EXPOSURE._STATE Alert

# A frame that holds none of the hour's light can come only if the abort ended it on the board.
expose 3600
await counts_down
put -s ccdtg.CCD_ABORT_EXPOSURE.ABORT=On
await is CCD_EXPOSURE._STATE Idle
take next FLAT 0.004 -s ccdtg.CCD_FRAME_RESET.RESET=On
has next NAXIS1=32 NAXIS2=24 "IMAGETYP='Flat[^']*'"
near "the frame after the abort" "$(level next 768)" $((dark + 2 * 6554))

expose 3600
await counts_down
stop_emulating
await told 'The board is lost'
await is CONNECTION._STATE Alert
emulating ccdtg camera.ini --no-skip
connect camera.ini
await is CONNECTION.CONNECT On
take again LIGHT 0.002
near "the frame after a new connection" "$(level again 768)" $((dark + 6554))
echo "indi_ccdtg took its frames, aborted one, and outlived its board"
