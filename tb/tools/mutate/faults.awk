# Reads faults.txt. Fails unless every text stands exactly once in its file.
# Prints "NUMBER FILE MEANING" for each fault. With -v plant=NUMBER it prints that fault's file,
# changed, and with -v near=NUMBER the suites that are named beside that file.

function complain(cause) {
    printf "%s:%d: %s\n", FILENAME, FNR, cause >"/dev/stderr"
    failed = 1
}

function contents(path,    line, all) {
    while ((getline line <path) > 0) {
        all = all line "\n"
    }
    close(path)
    return all
}

function finish(replacement,    source, at) {
    source = contents(file)
    at = index(source, text)
    count++
    if (at == 0 || index(substr(source, at + 1), text) != 0) {
        complain(file " holds `" text "` " (at ? "more than once" : "no longer") \
                 "; give this fault a text that stands there once")
    } else if (replacement == text) {
        complain("the replacement changes nothing")
    } else if (plant == count) {
        printf "%s", substr(source, 1, at - 1) replacement substr(source, at + length(text))
    } else if (near == count) {
        print suites
    } else if (!plant && !near) {
        print count, file, meaning
    }
    meaning = text = ""
}

/^(#|$)/                              { next }
/^\[.*\]/ && meaning == ""            { file = substr($1, 2, length($1) - 2); $1 = ""; suites = $0; next }
/^- ./ && meaning != "" && text == "" { text = substr($0, 3); next }
/^\+ / && text != ""                  { finish(substr($0, 3)); next }
/^[^-+[]/ && meaning == ""            { meaning = $0; next }
                                      { complain("a fault is a meaning, a - line and a + line") }

END {
    if (meaning != "" || count == 0) {
        complain("the table ends before a fault is complete")
    }
    exit failed
}
