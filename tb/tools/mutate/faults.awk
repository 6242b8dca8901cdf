# Reads faults.txt. Fails unless every text stands exactly once in its file.
# Prints "NUMBER FILE MEANING" for each fault or, with -v plant=NUMBER, that fault's file, changed.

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
    } else if (!plant) {
        print count, file, meaning
    }
    meaning = text = ""
}

/^(#|$)/                              { next }
/^\[.*\]$/ && meaning == ""           { file = substr($0, 2, length($0) - 2); next }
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
