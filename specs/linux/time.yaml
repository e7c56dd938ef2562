name: linux-time
description: Whether the clock is synchronised, and with what.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, automount: false, tags: time}

sections:
  - {id: time.clock, builtin: clock_state, after: date}
  - id: chrony.state
    title: CHRONY
    command: chronyc -n -h /run/chrony/chronyd.sock -m tracking "sources -a" sourcestats activity
    when: {program: chronyc, exists: /run/chrony/chronyd.sock}
    root: true
    tags: chrony
  - id: timesyncd.state
    title: TIMESYNCD
    shell: if systemctl is-active systemd-timesyncd; then timedatectl timesync-status; fi
    shown_as: timedatectl timesync-status
    when: {program: timedatectl, exists: /run/systemd/timesync}
    after: date
  - id: time.config
    title: TIME SETTINGS
    file:
      - /etc/timezone
      - /etc/adjtime
      - /etc/chrony.conf
      - /etc/chrony/chrony.conf
      - /etc/chrony/conf.d/*.conf
      - /etc/chrony/sources.d/*.sources
      - /etc/ntp.conf
      - /etc/ntpsec/ntp.conf
    optional: true
    inline: false
    before: drop-root
    tags: config
