# A completion function for each command in the tables of help.awk.

# For single quotes, and for the places where _arguments gives [ ] and : a meaning.
function quoted(text,    out, at, char) {
    for (at = 1; at <= length(text); at++) {
        char = substr(text, at, 1)
        out = out (char == "'" ? "'\\''" : index("[]:\\", char) ? "\\" char : char)
    }
    return out
}

function function_of(command) {
    gsub(/ /, "_", command)
    return "__" command "_arguments"
}

function action(kind) {
    if (sub(/^one of /, "", kind))
        return "(" kind ")"
    return kind == "file" ? "_files" : kind == "folder" ? "_files -/" : \
           kind == "spec" ? "__brspec_spec" : " "
}

function put_option(c, i, form, joint) {
    if (form == "")
        return
    printf "        '*%s%s[%s]", form, value[c, i] == "" ? "" : joint, quoted(option_help[c, i])
    if (value[c, i] != "")
        printf ":%s:%s", quoted(value[c, i]), action(value_kind(c, i))
    print "' \\"
}

function put_subcommands(c,    i) {
    print "        '1:command:->command' '*::argument:->argument' && return"
    print "    local -a choices=("
    for (i = 1; i <= words[c]; i++)
        print "        '" word[c, i] ":" quoted(word_help[c, i]) "'"
    print "    )\n    case $state:$line[1] in"
    print "    command:*) _describe command choices ;;"
    for (i = 1; i <= words[c]; i++)
        print "    argument:" word[c, i] ") " function_of(name[c] " " word[c, i]) " ;;"
    print "    esac"
}

END {
    for (c = 1; c <= commands; c++) {
        print "\n" function_of(name[c]) "() {"
        print "    local curcontext=$curcontext state state_descr line\n    local -A opt_args"
        print "    _arguments -C -s \\"
        for (i = 1; i <= options[c]; i++) {
            put_option(c, i, short[c, i], "+")
            put_option(c, i, long[c, i], "=")
        }
        if (words[c])
            put_subcommands(c)
        else if (operand_kind(c) == "section")
            print "        '1:report:_files' '2:section:__brspec_section'"
        else
            print "        '*:operand:" action(operand_kind(c)) "'"
        print "}"
    }
    print "\nlocal program=$words[1] specs='" specs "'\n" function_of("brspec") " \"$@\""
}
