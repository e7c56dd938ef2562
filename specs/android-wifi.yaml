name: android-wifi
description: Logs, the network's state, and the connectivity and wifi services.
extends: android-common
parallel: true
report: {name: wifi}

x-service: &service {title: DUMPSYS, if_empty: missing, timeout: 10s}

sections:
  - banner: Android Framework Services
  - {<<: *service, id: connectivity, command: /system/bin/dumpsys -T 10000 connectivity}
  - {<<: *service, id: wifi, command: /system/bin/dumpsys -T 10000 wifi}
