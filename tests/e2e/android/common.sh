# What the stand-ins for Android's programs share. /system/state sets SDK, HUNG and ABSENT.
. /system/state

# For a command line that this release's program does not take. The tests look for these.
refuse() {
    echo "${0##*/} $ARGUMENTS" >>/data/local/tmp/refused.log
    echo "${0##*/}: ${1:-unrecognized option}" >&2
    exit 1
}
since() { [ "$SDK" -ge "$1" ] || refuse "${2-}"; }
say_call() { echo "${0##*/} $ARGUMENTS as $USER_ID"; }
is_one_of() { case " $2 " in *" $1 "*) ;; *) return 1 ;; esac }

# A program that enters a domain of its own may not write to its caller's pipe. SELinux then
# gives it /dev/null instead. The same goes for a file that is open for reading too.
may_inherit() { [ ! -p "/proc/$$/fd/$1" ] && grep -q '^flags:.*1$' "/proc/$$/fdinfo/$1"; }
enter_own_domain() {
    may_inherit 1 || exec >/dev/null
    may_inherit 2 || exec 2>/dev/null
}

ARGUMENTS=$*
while read -r key USER_ID _ && [ "$key" != Uid: ]; do :; done </proc/self/status
