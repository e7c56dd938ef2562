# brspec run examples/specs/minimal.yaml
sections:
  - title: UPTIME
    command: uptime
  - title: MEMORY INFO
    file: /proc/meminfo
