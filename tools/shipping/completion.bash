# bash completion for brspec. `brspec --complete` names a kind of file, and then lists words.

_brspec() {
    # shellcheck disable=SC2034 # _init_completion sets these
    local cur prev words cword split kind word
    _init_completion -s || return

    local -a typed=("${words[@]:1:cword}")
    {
        read -r kind
        while read -r word _; do
            [[ $word != "$cur"* ]] || COMPREPLY+=("$word")
        done
    } < <("${words[0]/#\~/$HOME}" --complete "${typed[@]/#\~\//$HOME/}" 2>/dev/null </dev/null)

    case $kind in
    file) _filedir ;;
    folder) _filedir -d ;;
    spec) _filedir '@(yaml|yml)' ;;
    esac
}

complete -F _brspec brspec
