# A vendor's drop-in for /vendor/etc/brspec. It does the job of a dumpstate HAL's dumpstateBoard().
# Check it on the build machine: brspec check android 50-acme.yaml

sections:
  - title: ACME THERMAL ZONES
    file: /sys/class/thermal/thermal_zone*/temp
    after: board

  - title: ACME MODEM
    command: /vendor/bin/acme-modem dump
    timeout: 20s
    after: board

  - title: ACME MODEM LOGS
    dir: /data/vendor/modem
    newest: 3
    root: true
    when: {prop: {ro.build.type: [userdebug, eng]}}
