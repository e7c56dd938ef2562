name: android-base
description: What every Android spec starts from. It collects nothing by itself.
extends: [deny, findings-android]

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
  shell: |
    if [ "${sdk:-99}" -ge 31 ]; then set -- vibrator_manager synced -f oneshot
    elif [ "$sdk" -eq 30 ]; then set -- vibrator vibrate -f
    else set -- vibrator vibrate
    fi
    for ms in $pulses; do cmd "$@" "$ms" && sleep 0.1 || exit; done
x-broadcast: &broadcast
  when: {var: {broadcast: ["yes", "true", "1"]}}
  timeout: 20s

on_start:
  - {<<: *vibrate, title: Vibration, env: {sdk: "${prop.ro.build.version.sdk}", pulses: 150}}
  - <<: *broadcast
    command: >-
      cmd activity broadcast --user 0 --receiver-foreground --receiver-include-background
      --receiver-permission android.permission.DUMP
      -a com.android.internal.intent.action.BUGREPORT_STARTED

on_finish:
  - {<<: *vibrate, title: Vibration, env: {sdk: "${prop.ro.build.version.sdk}", pulses: 75 75 75}}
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
