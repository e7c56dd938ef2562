name: android-wifi
description: Logs, the network's state, and the connectivity and wifi services.
extends: android-common
parallel: true
report: {name: wifi}
defaults: {timeout: 90s}

sections:
  - banner: Android Framework Services
  - {id: connectivity, title: DUMPSYS, command: /system/bin/dumpsys -T 10000 connectivity}
  - {id: wifi, title: DUMPSYS, command: /system/bin/dumpsys -T 10000 wifi}
