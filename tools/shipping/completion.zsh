#compdef brspec
# zsh completion for brspec. `brspec --complete` names a kind of file, and then lists words.

local -a typed=("${(@Q)words[1,CURRENT]}") answer choices
typed=("${(@)typed/#\~\//$HOME/}")
answer=(${(f)"$($typed[1] --complete "${(@)typed[2,-1]}" 2>/dev/null </dev/null)"})
choices=("${(@)${(@)answer[2,-1]}/$'\t'/:}")

compset -P 1 '--[^=]#='
_describe 'word' choices
case $answer[1] in
file) _files ;;
folder) _files -/ ;;
spec) _files -g '*.(yaml|yml)' ;;
esac
(( compstate[nmatches] ))
