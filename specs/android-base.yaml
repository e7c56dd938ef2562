name: android-base
description: What every Android spec starts from. It collects nothing by itself.
extends: deny

# `brspec dumpstate` sets these from its options; `brspec run` takes them with -D.
vars:
  vibrate: "yes"
  broadcast: "no"
  screenshot: "no"

report:
  dir: /data/user_de/0/com.android.shell/files/bugreports
  owner: shell

x-vibrate: &vibrate
  when: {var: {vibrate: ["yes", "true", "1"]}, program: cmd}
x-broadcast: &broadcast
  when: {var: {broadcast: ["yes", "true", "1"]}}
  timeout: 20s

on_start:
  - <<: *vibrate
    command: cmd vibrator_manager synced -f oneshot 150
  - <<: *broadcast
    command: >-
      cmd activity broadcast --user 0 --receiver-foreground --receiver-include-background
      --receiver-permission android.permission.DUMP
      -a com.android.internal.intent.action.BUGREPORT_STARTED

on_finish:
  - <<: *vibrate
    shell: for pulse in 1 2 3; do cmd vibrator_manager synced -f oneshot 75 && sleep 0.1; done
  - <<: *broadcast
    title: BUGREPORT_FINISHED broadcast
    # A report that was streamed has no path.
    shell: |
      [ "$report" = - ] || set -- --es android.intent.extra.BUGREPORT "$report"
      cmd activity broadcast --user 0 --receiver-foreground --receiver-include-background \
        --receiver-permission android.permission.DUMP \
        -a com.android.internal.intent.action.BUGREPORT_FINISHED "$@"

sections:
  - drop_root:
      user: shell
      groups: [log, sdcard_r, sdcard_rw, mount, inet, net_bw_stats, readproc, bluetooth, wakelock,
               nfc]
      keep_caps: [CAP_SYSLOG]
      # It would keep programs from entering their own SELinux domains.
      no_new_privs: false
