# Turns gcov's text, Verilator's counts, and the C++ of Verilated models that never ran into
# "FILE LINE POINT HIT". A line of Verilog may have several points, such as both arms of an `if`.

function point(file, line, column, spans, hit,    count, parts, ends, i, at) {
    count = split(spans != "" ? spans : line, parts, ",")
    for (i = 1; i <= count; i++) {
        split(parts[i] "-" parts[i], ends, "-")
        for (at = ends[1] + 0; at <= ends[2] + 0; at++) {
            print file, at, line ":" column, hit
        }
    }
}

/^ *-: *0:Source:/ {
    source = substr($0, index($0, "Source:") + 7)
    while (sub(/[^\/.]+\/\.\.\//, "", source)) {}
    sub(/^.*\/csrc\//, "csrc/", source)
}

/^ *([0-9]+\*?|#####|=====): *[0-9]+:/ {
    split($0, fields, ":")
    print source, fields[2] + 0, 0, (fields[1] + 0 > 0)
}

/^C '/ && !(($2, $NF > 0) in seen) {
    seen[$2, $NF > 0]
    split("", value)
    count = split(substr($2, 2, length($2) - 2), pairs, "\001")
    for (i = 2; i <= count; i++) {
        split(pairs[i], pair, "\002")
        value[pair[1]] = pair[2]
    }
    point(value["f"], value["l"], value["n"], value["S"], $NF > 0)
}

/__vlCoverInsert\(&/ {
    split($0, quoted, "\"")
    split(quoted[3], numbers, /[, ]+/)
    point(quoted[2], numbers[2], numbers[3], quoted[10], 0)
}
