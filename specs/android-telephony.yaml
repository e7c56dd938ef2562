name: android-telephony
description: Cellular and network state. On user builds, without the sections that list installed apps.
extends: android-common
parallel: true
report: {name: telephony}

# Named the other way round, so that a device whose getprop fails counts as a user build.
x-private: &private
  when: {prop: {ro.build.type: [userdebug, eng]}}
x-service: &service {title: DUMPSYS, if_empty: missing, timeout: 10s}
x-private-service: &private-service {<<: [*private, *service]}

# The sections that stay have named apps since Android 11: connectivity, isub, netpolicy and the
# radio log. The uids beside the names are kept.
redact:
  - {pattern: '(?i)((?:package|pkg)[^.]{0,24}?[ =:])[a-z]\w*(?:\.\w+)+', replace: '$1[APP]'}
  - {pattern: '(; reason=\w+ <).+>', replace: '$1[APP]>'}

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
  - {<<: *service, id: connectivity, command: /system/bin/dumpsys -T 10000 connectivity}
  - <<: *service
    id: vcn
    when: {sdk: {min: 31}}
    command: /system/bin/dumpsys -T 10000 vcn_management
  - {<<: *private-service, id: wifi, command: /system/bin/dumpsys -T 10000 wifi}
  - {<<: *service, id: netpolicy, command: /system/bin/dumpsys -T 10000 netpolicy}
  - {<<: *service, id: network, command: /system/bin/dumpsys -T 10000 network_management}
  - {<<: *private-service, id: registry, command: /system/bin/dumpsys -T 10000 telephony.registry}
  - {<<: *service, id: subscriptions, command: /system/bin/dumpsys -T 10000 isub}
  - {<<: *private-service, id: telecom, command: /system/bin/dumpsys -T 10000 telecom}
  - {<<: *private-service, id: carrier-config, command: /system/bin/dumpsys -T 10000 carrier_config}
  - {<<: *private-service, id: netd, command: /system/bin/dumpsys -T 10000 netd}
  - {<<: *private-service, id: metrics, command: /system/bin/dumpsys -T 10000 connmetrics}
  - <<: *private-service
    title: BATTERYSTATS
    command: /system/bin/dumpsys -T 10000 batterystats
  - <<: *private-service
    id: deviceidle
    title: BATTERYSTATS
    command: /system/bin/dumpsys -T 10000 deviceidle

  - banner: Running Application Services
  - title: TELEPHONY SERVICES
    command: /system/bin/dumpsys -T 30000 activity service TelephonyDebugService
    if_empty: missing
    timeout: 30s
  - {<<: *private, banner: Running Application Services (non-platform)}
  - <<: *private
    title: APP SERVICES NON-PLATFORM
    command: /system/bin/dumpsys -T 60000 activity service all-non-platform
    if_empty: missing
    timeout: 60s
  - {<<: *private, banner: Checkins}
  - <<: *private
    title: CHECKIN BATTERYSTATS
    command: /system/bin/dumpsys -T 30000 batterystats -c
    if_empty: missing
    timeout: 30s
