# brspec(1), from the tables of help.awk.

function put_summary(c,    lines, count, i) {
    count = split(summary[c], lines, "\n")
    for (i = 1; i <= count; i++)
        put(inline(lines[i]))
}

function put_options(c,    i, form) {
    for (i = 1; i <= options[c]; i++) {
        if (long[c, i] == "--help" && c > 1)
            continue
        form = short[c, i] == "" ? "" : bold(short[c, i])
        if (long[c, i] != "")
            form = form (form == "" ? "" : ", ") bold(long[c, i])
        print ".TP\n" form (value[c, i] == "" ? "" : " \\fI" escape(value[c, i]) "\\fR")
        put(inline(option_help[c, i]))
    }
}

function synopsis(c) {
    return bold(name[c]) escape(substr(usage[c], length(name[c]) + 1))
}

END {
    start_page("brspec", 1, "collect and read bugreports")
    print ".SH SYNOPSIS\n.nf"
    for (c = 2; c <= commands; c++)
        if (!words[c])
            print synopsis(c)
    print ".fi\n.SH DESCRIPTION"
    put_summary(1)
    print ".SH OPTIONS"
    put_options(1)
    print ".SH COMMANDS"
    for (c = 2; c <= commands; c++) {
        print ".SS \"" escape(usage[c]) "\""
        put_summary(c)
        put_options(c)
    }
    end_page("brspec-spec", 5)
}
