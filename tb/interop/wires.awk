# Rewrites a VCD from ccdtg with each bus as single wires (d0, d1, ...) and no reals or strings.
# libsigrok 0.5 stops reading at the first value of several bits.
$1 == "$var" && ($2 == "real" || $2 == "string") { next }
$1 == "$var" && $3 > 1 {
    for (bit = 0; bit < $3; bit++) print "$var wire 1 " $4 bit " " $5 bit " $end"
    next
}
/^[rs]/ { next }
/^b/ {
    bits = length($1) - 1
    for (bit = 0; bit < bits; bit++) print substr($1, bits + 1 - bit, 1) $2 bit
    next
}
{ print }
