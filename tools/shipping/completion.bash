# bash completion for brspec. The tables at the end are made from its --help.

_brspec_words() {
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$1" -- "$cur")
}

# Only plain ids pass, since compgen expands its words and a report is a stranger's file.
_brspec_sections() {
    _brspec_words "$("${words[0]}" ls --json "${1/#\~/$HOME}" 2>/dev/null </dev/null |
        sed -n 's/^ *"id": "\([A-Za-z0-9._-]*\)",$/\1/p')"
}

_brspec() {
    local cur prev words cword split
    _init_completion -s || return

    local command=brspec options operand value= kind at=1
    local -a operands=()
    _brspec_command "$command"
    while ((at < cword)) && _brspec_command "$command ${words[at]}"; do
        command+=" ${words[at++]}"
    done
    for (( ; at < cword; at++)); do
        [[ -n $value || ${words[at]} == -* ]] || operands+=("${words[at]}")
        _brspec_value "$command" "${words[at]}"
    done

    _brspec_value "$command" "$prev"
    kind=${value:-$operand}
    [[ -n $value || $cur != -* ]] || kind="one of $options"
    case $kind in
    'one of '*) _brspec_words "${kind#one of }" ;;
    file) _filedir ;;
    folder) _filedir -d ;;
    spec)
        _filedir '@(yaml|yml)'
        _brspec_words "$_brspec_specs"
        ;;
    section)
        case ${#operands[@]} in
        0) _filedir ;;
        1) _brspec_sections "${operands[0]}" ;;
        esac
        ;;
    esac
}
