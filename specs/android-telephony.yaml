name: android-telephony
description: Cellular and network state. On user builds, nothing that names an installed app.
extends: android-common
parallel: true
report: {name: telephony}
defaults: {timeout: 90s}

# Named the other way round, so that a device whose getprop fails counts as a user build.
x-private: &private
  when: {prop: {ro.build.type: [userdebug, eng]}}

sections:
  - {<<: *private, override: system-log}
  - {<<: *private, override: event-log}
  - {<<: *private, override: stats-log}
  - {<<: *private, override: log-statistics}
  - {<<: *private, override: last-logcat}
  - {<<: *private, override: persisted-logs}
  - override: kernel-logs-in-logd
    when: {prop: {ro.build.type: [userdebug, eng], ro.logd.kernel: ["true", "1"]}}
  - {<<: *private, override: kernel-log}
  - {<<: *private, override: last-kmsg}
  - {<<: *private, override: hardware-hals}
  - {<<: *private, override: hal-dumps}
  - {<<: *private, title: SYSTEM PROPERTIES, builtin: properties, shown_as: getprop}

  - banner: Android Framework Services
  - {id: connectivity, title: DUMPSYS, command: /system/bin/dumpsys -T 10000 connectivity}
  - id: vcn
    title: DUMPSYS
    command: /system/bin/dumpsys -T 10000 vcn_management
    unless: {prop: {ro.build.version.sdk: [28, 29, 30]}}
  - {<<: *private, id: wifi, title: DUMPSYS, command: /system/bin/dumpsys -T 10000 wifi}
  - {id: netpolicy, title: DUMPSYS, command: /system/bin/dumpsys -T 10000 netpolicy}
  - {id: network, title: DUMPSYS, command: /system/bin/dumpsys -T 10000 network_management}
  - <<: *private
    id: registry
    title: DUMPSYS
    command: /system/bin/dumpsys -T 10000 telephony.registry
  - {id: subscriptions, title: DUMPSYS, command: /system/bin/dumpsys -T 10000 isub}
  - {<<: *private, id: telecom, title: DUMPSYS, command: /system/bin/dumpsys -T 10000 telecom}
  - <<: *private
    id: carrier-config
    title: DUMPSYS
    command: /system/bin/dumpsys -T 10000 carrier_config
  - {<<: *private, id: netd, title: DUMPSYS, command: /system/bin/dumpsys -T 10000 netd}
  - {<<: *private, id: metrics, title: DUMPSYS, command: /system/bin/dumpsys -T 10000 connmetrics}
  - {<<: *private, title: BATTERYSTATS, command: /system/bin/dumpsys -T 10000 batterystats}
  - <<: *private
    id: deviceidle
    title: BATTERYSTATS
    command: /system/bin/dumpsys -T 10000 deviceidle

  - banner: Running Application Services
  - title: TELEPHONY SERVICES
    command: /system/bin/dumpsys -T 30000 activity service TelephonyDebugService
    timeout: 30s
  - {<<: *private, banner: Running Application Services (non-platform)}
  - <<: *private
    title: APP SERVICES NON-PLATFORM
    command: /system/bin/dumpsys -T 60000 activity service all-non-platform
    timeout: 60s
  - {<<: *private, banner: Checkins}
  - <<: *private
    title: CHECKIN BATTERYSTATS
    command: /system/bin/dumpsys -T 30000 batterystats -c
    timeout: 30s
