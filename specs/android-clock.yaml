name: android-clock
description: The device's time zone, in the one form that Perfetto reads. It shows no log without it.
extends: android-base
parallel: true

sections:
  # Only this line: the rest of the dump names installed apps.
  - title: DUMPSYS ALARM CLOCK
    shown_as: /system/bin/dumpsys alarm
    shell: |
      echo "DUMP OF SERVICE alarm:"
      /system/bin/dumpsys -t 2 alarm | grep '^  nowRTC=' && exit
      echo "The service did not tell the time. The next line is from the system clock."
      date '+  nowRTC=%s000=%Y-%m-%d %H:%M:%S.000 nowELAPSED=0'
      exit 1
    before: drop-root
    tags: [logs]
