# One application's support bundle, without the rest of the machine.
#   brspec run examples/specs/support-bundle.yaml -D app=nginx
name: support-bundle
extends: [deny, secrets]
parallel: true
vars:
  app: myapp
  prefix: "" # for an installation that is not under /
report: {name: "${app}"}

sections:
  - title: CONFIGURATION
    dir: ${prefix}/etc/${app}
    required: true
  - title: LOGS
    dir: ${prefix}/var/log/${app}
    max_age: 2d
    newest: 10
    max_bytes: 5MiB
  - title: JOURNAL
    command: journalctl --no-pager -u ${app} -n 2000
    when: {exists: /run/systemd/journal}
  - title: PROCESS
    for_each_pid:
      name: ${app}
      file:
        - /proc/${pid}/status
        - /proc/${pid}/limits
        - /proc/${pid}/cmdline
      max_items: 20

  - drop_root: nobody
  - title: MEMORY INFO
    file: /proc/meminfo
  - title: FREE SPACE
    command: df -h ${prefix}/var/log/${app}
