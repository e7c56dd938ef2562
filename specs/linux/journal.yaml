name: linux-journal
description: A share of the journal for each unit, so that a chatty one cannot push out the rest.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, automount: false, tags: logs}

sections:
  # Only if JOURNAL may be cut. Starting journalctl costs as much as a thousand lines, so quiet
  # units are asked for together, as many as fit into one share. To count their lines, the busy
  # ones are set aside round by round. Units that come and go, such as sessions, share one share.
  - id: journal.units
    title: JOURNAL OF EACH UNIT
    for_each_line:
      from:
        shell: |
          set -f -- --no-pager -q ${sysroot_offline:+--directory=.}
          if [ "$since_epoch" ]; then window=--since=@$since_epoch; last=; many=50000; else window=-b; last="-n 9000"; many=9000; fi
          [ "$(journalctl "$@" $window $last -o cat | head -n $many | wc -l)" -eq $many ] || exit 0
          units=$(journalctl "$@" --field=_SYSTEMD_UNIT) || exit
          units=$(printf '%s\n' "$units" | grep -Ex '[[:alnum:]:_.@\-]+' |
            sed -E 's/@[0-9]+-[0-9].*\./@*./; s/^(session|run|docker|libpod|cri-containerd|crio)-.*\./\1-*./' | sort -u)
          left=$(printf '%s' "$units" | sed '/\*/d; s/^/_SYSTEMD_UNIT=/')
          while [ "$left" ]; do
            # Before systemd 236, only all fields can be had.
            entries=$(journalctl "$@" $window -n 3000 -o export --output-fields=_SYSTEMD_UNIT $left ||
              journalctl "$@" $window -n 3000 -o export $left) || exit
            counts=$(printf '%s\n' "$entries" | grep -a ^_SYSTEMD_UNIT= | sort | uniq -c | sort -n)
            busy=$(printf '%s\n' "$counts" | awk '{ count[$2] = $1; total += $1 }
              END { if (total >= 3000) for (unit in count) if (count[unit] >= total / NR) print unit }')
            if [ -z "$busy" ]; then
              printf '%s\n' "$counts" | awk 'sum + $1 > 200 { print ""; sum = 0 } { printf "%s%s", sum ? " " : "", $2; sum += $1 } END { print "" }'
              break
            fi
            printf '%s\n' "$busy"
            left=$(printf '%s\n' "$left" | grep -vxF "$busy")
          done
          printf '%s\n' "$units" | sed -n '/\*/s/^/--unit=/p'
      shell: |
        set -f
        window=${since_epoch:+--since=@$since_epoch}
        exec journalctl --no-pager -q -o short-precise ${sysroot_offline:+--directory=.} ${window:--b -n 201} $line
      max_lines: 200
      heading: false
    optional: true
    shown_as: journalctl
    when: {program: journalctl, exists: /run/systemd/journal}
    offline_dir: /var/log/journal
    root: true
    after: journal
    tags: journal
  # One unit that keeps restarting fills systemd's own share within minutes.
  - id: journal.systemd-errors
    title: ERRORS OF SYSTEMD
    shell: |
      window=${since_epoch:+--since=@$since_epoch}
      exec journalctl --no-pager -q -o short-precise ${sysroot_offline:+--directory=.} ${window:--b -n 1001} -p err _PID=1
    max_lines: 1000
    shown_as: journalctl -p err _PID=1
    when: {program: journalctl, exists: /run/systemd/journal}
    offline_dir: /var/log/journal
    root: true
    after: journal
    tags: journal
  - id: journal.previous-warnings
    title: WARNINGS OF THE PREVIOUS BOOT
    shell: |
      set -- --no-pager -q ${sysroot_offline:+--directory=.}
      journalctl "$@" -o short-precise -b -1 -p warning -n 501 || [ "$(journalctl "$@" --list-boots | wc -l)" -le 1 ]
    max_lines: 500
    shown_as: journalctl -b -1 -p warning
    when: {program: journalctl, exists: [/run/systemd/journal, /var/log/journal], var: {since_epoch: ""}}
    offline_dir: /var/log/journal
    after: journal-of-the-previous-boot
  # A system that runs has KERNEL LOG.
  - id: journal.kernel
    title: KERNEL LOG IN THE JOURNAL
    shell: |
      window=${since_epoch:+--since=@$since_epoch}
      exec journalctl --no-pager -o short-precise --directory=. ${window:--b -n 5001} _TRANSPORT=kernel
    max_lines: 5000
    shown_as: journalctl -k
    when: {var: {sysroot_offline: "yes"}}
    offline_dir: /var/log/journal
    after: kernel-log
    tags: [kernel, journal]
