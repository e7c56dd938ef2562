name: linux-journal
description: A share of the journal for each unit, so that a chatty one cannot push out the rest.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, automount: false, tags: logs}

sections:
  # Only if JOURNAL may be cut. The instances of a template, and all sessions, have one share.
  - id: journal.units
    title: JOURNAL OF EACH UNIT
    for_each_line:
      from:
        shell: |
          set -- --no-pager -q ${sysroot_offline:+--directory=.}
          if [ "$since_epoch" ]; then window=--since=@$since_epoch many=50000; else window="-b -n 9000" many=9000; fi
          [ "$(journalctl "$@" $window -o cat | head -n $many | wc -l)" -eq $many ] || exit 0
          units=$(journalctl "$@" --field=_SYSTEMD_UNIT) || exit
          printf '%s\n' "$units" | sed -E 's/@.*\./@*./; s/^(session|run|docker|libpod|cri-containerd|crio)-.*\./\1-*./' | sort -u
      shell: |
        window=${since_epoch:+--since=@$since_epoch}
        exec journalctl --no-pager -q -o short-precise ${sysroot_offline:+--directory=.} ${window:--b -n 201} --unit="$line"
      max_lines: 200
      heading: false
      each_timeout: 5s
    optional: true
    shown_as: journalctl --unit
    when: {program: journalctl, exists: /run/systemd/journal}
    offline_dir: /var/log/journal
    timeout: 20s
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
