# brspec-spec(5), from Markdown: headings, paragraphs, lists, fenced code and tables.
# A table becomes a list, a row to an item, since a terminal is too narrow for its columns.

function end_paragraph() {
    if (paragraph != "")
        put(inline(paragraph))
    paragraph = ""
}

function split_row(line, cells,    count, i) {
    gsub(/\\\|/, "\001", line)
    gsub(/^\| *| *\| *$/, "", line)
    count = split(line, cells, / *\| */)
    for (i = 1; i <= count; i++)
        gsub(/\001/, "|", cells[i])
    return count
}

function put_row(    cells, count, i, started) {
    count = split_row($0, cells)
    print ".TP"
    put("\\&" inline(cells[1]))
    for (i = 2; i <= count; i++) {
        if (cells[i] == "")
            continue
        if (started++)
            print ".br"
        put((columns > 2 ? "\\fI" inline(heads[i]) ":\\fR " : "") inline(cells[i]))
    }
}

BEGIN { start_page("brspec-spec", 5, "the YAML files that tell brspec what to collect") }

/^ *```/ {
    end_paragraph()
    in_code = !in_code
    print in_code ? ".PP\n.RS 4\n.nf" : ".fi\n.RE"
    next
}
in_code { put(escape($0)); next }

/^\|/ {
    end_paragraph()
    if (!columns)
        columns = split_row($0, heads)
    else if ($0 !~ /^[-|: ]+$/)
        put_row()
    next
}
{ columns = 0 }

/^#+ / {
    end_paragraph()
    level = length($1)
    sub(/^#+ /, "")
    gsub(/`/, "")
    print (level > 2 ? ".SS" : ".SH") " \"" \
        escape(level == 1 ? "DESCRIPTION" : level == 2 ? toupper($0) : $0) "\""
    next
}

/^ *$/ || /^<!--.*-->$/ { end_paragraph(); next }

/^ *([-*]|[0-9]+\.) / {
    end_paragraph()
    print ".IP " ($1 ~ /^[0-9]/ ? $1 " 4" : "\\(bu 2")
    sub(/^ *[^ ]+ +/, "")
    paragraph = $0
    next
}

{
    if (paragraph == "")
        print ".PP"
    sub(/^ +/, "")
    paragraph = paragraph (paragraph == "" ? "" : " ") $0
}

END {
    end_paragraph()
    end_page("brspec", 1)
}
