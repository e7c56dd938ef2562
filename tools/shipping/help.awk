# Reads the --help of many commands into tables, for the END of another script.
#
#   name[c], usage[c], summary[c]                          of command c, from 1 to commands
#   word[c, i], word_help[c, i]                            its subcommands, to words[c]
#   short[c, i], long[c, i], value[c, i], option_help[c, i]    its options, to options[c]

/^usage: brspec/ {
    c = ++commands
    usage[c] = substr($0, length("usage: ") + 1)
    match(usage[c], /^brspec( [a-z][a-z-]*)*/)
    name[c] = substr(usage[c], 1, RLENGTH)
    part = "summary"
    next
}

/^(Commands|Options):$/ { part = $0; next }
/^$/ { next }

part == "summary" { summary[c] = summary[c] (summary[c] == "" ? "" : "\n") $0 }

part == "Commands:" {
    word[c, ++words[c]] = $1
    sub(/^ *[^ ]+ +/, "")
    word_help[c, words[c]] = $0
}

part == "Options:" {
    i = ++options[c]
    sub(/^ +/, "")
    match($0, /  +/)
    option_help[c, i] = substr($0, RSTART + RLENGTH)
    form = substr($0, 1, RSTART - 1)
    if (match(form, /^-[^-]/)) {
        short[c, i] = substr(form, 1, 2)
        sub(/^-.,? ?/, "", form)
    }
    if (match(form, /^--[^ ]+/)) {
        long[c, i] = substr(form, 1, RLENGTH)
        form = substr(form, RLENGTH + 2)
    }
    value[c, i] = form
}

# What completes an option's value: "file", "folder", "none", or "one of" and the words.
# The words come from a help that is just a list, such as "ask (default), yes or no".
function value_kind(c, i,    text) {
    text = option_help[c, i]
    gsub(/^One of | \(default\)/, "", text)
    if (text ~ /^[a-z0-9.-]+(, [a-z0-9.-]+)* or [a-z0-9.-]+$/) {
        gsub(/, | or /, " ", text)
        return "one of " text
    }
    text = value[c, i]
    return text ~ /^(DIR|FOLDER)$/ ? "folder" : text ~ /^(FILE|PATH)$/ ? "file" : "none"
}

# What completes a command's operands.
function operand_kind(c,    text) {
    text = usage[c]
    if (text ~ /SECTION/)
        return "section"
    return text ~ /SPEC/ ? "spec" : text ~ /REPORT|FILE|PATH/ ? "file" : "none"
}
