#compdef brspec
# zsh completion for brspec. All but the first functions are made from its --help.

__brspec_spec() {
    _alternative "specs:built-in spec:($specs)" 'files:spec file:_files -g "*.(yaml|yml)"'
}

__brspec_section() {
    local report=${(Q)line[1]}
    local -a ids=(${(f)"$($program ls --json ${report/#\~/$HOME} 2>/dev/null </dev/null |
        sed -n 's/^ *"id": "\([A-Za-z0-9._-]*\)",$/\1/p')"})
    compadd "$@" -a ids
}
