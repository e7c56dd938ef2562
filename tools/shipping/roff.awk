# Text to roff, for the two manual pages.

# Not gsub(), since awks disagree on backslashes in its replacement.
function escape(text,    out, at, char) {
    for (at = 1; at <= length(text); at++) {
        char = substr(text, at, 1)
        out = out (char == "\\" ? "\\e" : char == "-" ? "\\-" : char == "'" ? "\\(aq" : \
                   char == "\"" ? "\\(dq" : char == "`" ? "\\(ga" : char == "^" ? "\\(ha" : \
                   char == "~" ? "\\(ti" : char)
    }
    return out
}

function bold(text) {
    return "\\fB" escape(text) "\\fR"
}

# Markdown's `code`, **bold** and [links](to).
function inline(text,    out, found) {
    while (match(text, /`[^`]+`|\*\*[^*`]+\*\*|\[[^]]+\]\([^) ]+\)/)) {
        found = substr(text, RSTART, RLENGTH)
        out = out escape(substr(text, 1, RSTART - 1))
        text = substr(text, RSTART + RLENGTH)
        out = out (found ~ /^\[/ ? link(found) : \
                   found ~ /^`/ ? bold(substr(found, 2, length(found) - 2)) : \
                   bold(substr(found, 3, length(found) - 4)))
    }
    return out escape(text)
}

function link(text,    at, label, target) {
    at = index(text, "](")
    label = substr(text, 2, at - 2)
    target = substr(text, at + 2, length(text) - at - 2)
    sub(/#.*/, "", target)
    return inline(label) (target == "" || index(label, target) ? "" : " (" escape(target) ")")
}

function put(roff) {
    print (roff ~ /^\./ ? "\\&" : "") roff
}

function start_page(page, number, purpose) {
    print ".\\\" -*- coding: UTF-8 -*-"
    print ".TH " toupper(page) " " number " " date " \"" version "\""
    print ".nh\n.ad l\n.SH NAME\n" escape(page) " \\- " purpose
}

function end_page(other, number) {
    print ".SH SEE ALSO\n.BR " escape(other) " (" number ")\n.PP"
    print "The manual and the examples are in \\fIshare/doc/brspec\\fR,"
    print "under the prefix that brspec is installed in."
}
