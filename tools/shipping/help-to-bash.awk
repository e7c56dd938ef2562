# The tables that completion.bash asks for, from those of help.awk.

function put_case(pattern, body) {
    print "    " pattern ") " body " ;;"
}

END {
    print "\n_brspec_command() {\n    case $1 in"
    for (c = 1; c <= commands; c++) {
        names = kind = ""
        for (i = 1; i <= options[c]; i++)
            names = names " " (long[c, i] == "" ? short[c, i] : long[c, i])
        for (i = 1; i <= words[c]; i++)
            kind = kind " " word[c, i]
        kind = words[c] ? "one of" kind : operand_kind(c)
        put_case("'" name[c] "'", "options='" substr(names, 2) "' operand='" kind "'")
    }
    put_case("*", "return 1")
    print "    esac\n}\n\n_brspec_value() {\n    case \"$1 $2\" in"
    for (c = 1; c <= commands; c++) {
        for (i = 1; i <= options[c]; i++) {
            if (value[c, i] == "")
                continue
            names = short[c, i] == "" ? "" : "'" name[c] " " short[c, i] "'"
            if (long[c, i] != "")
                names = names (names == "" ? "" : " | ") "'" name[c] " " long[c, i] "'"
            put_case(names, "value='" value_kind(c, i) "'")
        }
    }
    put_case("*", "value=")
    print "    esac\n}\n\n_brspec_specs='" specs "'\ncomplete -F _brspec brspec"
}
