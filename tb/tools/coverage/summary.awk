# Sums up the output of lines.awk, and fails if csrc/ or rtl/ is under `least` per cent.
# A line is covered if each of its points was hit in some run. The others go to the file `missed`.

function percent(name) {
    return lines[name] ? 100 * covered[name] / lines[name] : 0
}

function row(name) {
    return sprintf("%6.1f %% %6d of %-6d %s", percent(name), covered[name], lines[name], name)
}

function count(name, hit) {
    lines[name]++
    covered[name] += hit
}

$1 ~ /^(csrc|rtl)\// { hits[$1, $2, $3] += $4 }

END {
    for (key in hits) {
        split(key, part, SUBSEP)
        gaps[part[1], part[2]] += !hits[key]
    }
    by_line = "sort -t : -k 1,1 -k 2n >" missed
    printf "" | by_line
    for (key in gaps) {
        split(key, part, SUBSEP)
        folder = top = part[1]
        sub(/\/[^\/]*$/, "", folder)
        sub(/\/.*/, "", top)
        files[part[1]]
        folders[folder]
        count(part[1], !gaps[key])
        count(folder, !gaps[key])
        count(top, !gaps[key])
        if (gaps[key]) print part[1] ":" part[2] | by_line
    }
    close(by_line)

    for (folder in folders) print row(folder) | "sort -k 6"
    close("sort -k 6")
    print "\nThe least covered files (each missed line is in " missed "):"
    fflush()
    for (file in files) print row(file) | "sort -n | head -n 12"
    close("sort -n | head -n 12")
    print "\n" row("csrc") "/\n" row("rtl") "/"
    if (percent("csrc") < least || percent("rtl") < least) {
        print "Each of the two must reach " least " %."
        exit 1
    }
}
