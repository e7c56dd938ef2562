name: linux-systemd
description: Units that failed or restart, the unit files that this machine changed, and its boots.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 4MiB, tags: [services, systemd]}

deny: [/etc/credstore*, /run/credstore*, /run/credentials, /var/lib/systemd/credential.secret]
redact:
  - pattern: 'SetCredential(?:Encrypted)?=[^:\s]+:\K.+'

x-running: &running {when: {exists: /run/systemd/system}, after: pending-jobs}
# A unit that restarts for ever never reaches "failed", and looks active half of the time.
x-troubled: &troubled
  shell: |
    units=$(systemctl show --state=failed,activating,deactivating,running -p Id,ActiveState,NRestarts '*') || exit
    echo "$units" | awk -v RS= '/NRestarts=[1-9]|ActiveState=(failed|activating|deactivating)/ {
      for (i = 1; i <= NF; i++) if (sub(/^Id=/, "", $i)) print $i
    }'

sections:
  - id: systemd.services
    title: SERVICES AND THEIR LIMITS
    shell: |
      services=$(systemctl show --state=failed,activating,deactivating,running -p "$COLUMNS_SHOWN" '*.service') || exit
      echo "$services" | awk -v RS= -F '\n' '{
        count = split(ENVIRON["COLUMNS_SHOWN"], names, ",")
        for (n = 1; n <= count; n++) for (i = 1; i <= NF; i++) if (index($i, names[n] "=") == 1) printf "%s ", $i
        print ""
      }'
    env:
      COLUMNS_SHOWN: "Id,ActiveState,SubState,Result,NRestarts,ExecMainStatus,\
        MemoryCurrent,MemoryMax,TasksCurrent,TasksMax,LimitNOFILESoft"
    shown_as: systemctl show
    <<: *running
  - id: systemd.troubled
    title: UNITS IN TROUBLE
    for_each_line:
      from: *troubled
      title: UNIT ${line}
      shell: systemctl --no-pager --full --lines=0 status -- "$line"; systemctl --no-pager cat -- "$line"
      ok_exit: 1 # A mount or a scope may have no file.
      max_items: 40
    shown_as: systemctl status, systemctl cat
    <<: *running
  - id: systemd.troubled-logs
    title: LAST LINES OF UNITS IN TROUBLE
    for_each_line:
      from: *troubled
      title: LOG OF ${line}
      command: journalctl --no-pager -q -b -o short-precise -n 41 --unit=${line}
      max_items: 40
    shown_as: journalctl --unit
    tags: logs
    <<: *running
  - id: systemd.unit-files
    title: LOCAL UNIT FILES AND SETTINGS
    dir: [/etc/systemd, /run/systemd/system, /run/systemd/system.control, /usr/local/lib/systemd/system]
    when: {exists: /etc/systemd}
    glob: ["*.conf", "*.service", "*.socket", "*.timer", "*.mount", "*.automount", "*.swap", "*.path", "*.slice", "*.target"]
    exclude: ["*.wants", "*.requires", network]
    after: pending-jobs
    tags: config
  - id: systemd.enabled
    title: ENABLED UNITS
    shell: cd /etc/systemd/system && ls -1d -- *.wants/*
    shown_as: /etc/systemd/system/*.wants
    when: {exists: [/run/systemd/system, /etc/systemd/system/*.wants/*]}
    after: reboots
    tags: config
  - {id: systemd.boots, title: BOOTS, command: journalctl --no-pager -q --list-boots, <<: *running}
  - id: systemd.boot-time
    title: BOOT TIMING
    command: systemd-analyze --no-pager blame
    when: {exists: /run/systemd/system, program: systemd-analyze}
    after: pending-jobs
