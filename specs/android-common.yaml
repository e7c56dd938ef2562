name: android-common
description: The logs and the network state that the full, wifi and telephony reports share.
extends: android-clock
parallel: true

# A step that can name an installed app must also be overridden in android-telephony.

x-first: &first
  before: drop-root
  tags: [logs]
x-firewall: &firewall
  root: true
  tags: [network]
x-network: &network
  tags: [network]
x-route-tables: &route-tables
  from: {file: /data/misc/net/rt_tables}
  match: '^\s*(\d+)\s'
  max_items: 64
  each_timeout: 10s

sections:
  # Before the rest starts, and its noise pushes older lines out of the buffers.
  - {<<: *first, title: SYSTEM LOG, logcat: [main, system, crash], timeout: 50s}
  - {<<: *first, title: EVENT LOG, logcat: events, timeout: 50s}
  - {<<: *first, title: STATS LOG, logcat: stats, timeout: 50s}
  - {<<: *first, title: RADIO LOG, logcat: radio, timeout: 50s}
  - {<<: *first, title: LOG STATISTICS, command: logcat -b all -S}
  - <<: *first
    title: LAST LOGCAT
    command: logcat -L -b all -v threadtime -v printable -v uid -d *:v
  - {id: first-look, barrier: true, before: drop-root}

  - {title: PERSISTED LOGS, dir: /data/misc/logd, recursive: false, root: true, tags: [logs]}
  - {<<: *firewall, title: IPTABLES, command: iptables -L -nvx}
  - {<<: *firewall, title: IP6TABLES, command: ip6tables -L -nvx}
  - {<<: *firewall, title: IPTABLES NAT, command: iptables -t nat -L -nvx}
  - {<<: *firewall, title: IPTABLES MANGLE, command: iptables -t mangle -L -nvx}
  - {<<: *firewall, title: IP6TABLES MANGLE, command: ip6tables -t mangle -L -nvx}
  - {<<: *firewall, title: IPTABLES RAW, command: iptables -t raw -L -nvx}
  - {<<: *firewall, title: IP6TABLES RAW, command: ip6tables -t raw -L -nvx}

  # From here on, as shell.
  # Some readers keep only one section of a title.
  - title: KERNEL LOGS IN LOGD
    logcat: kernel
    when: {prop: {ro.logd.kernel: ["true", "1"]}}
    timeout: 50s
    tags: [logs]
  - {title: KERNEL LOG, id: kernel-log, builtin: dmesg, shown_as: dmesg, tags: [logs]}
  - title: LAST KMSG
    file: [/sys/fs/pstore/console-ramoops, /sys/fs/pstore/console-ramoops-0, /proc/last_kmsg]
    first: true
    tags: [logs]

  - title: HARDWARE HALS
    shown_as: lshal
    shell: |
      if [ "${sdk:-99}" -ge 31 ]; then set -- --all --types=all
      elif [ "$sdk" -ge 29 ]; then set -- -lVSietrpc --types=b,c,l,z
      fi
      exec lshal "$@"
    env: {sdk: "${prop.ro.build.version.sdk}"}
    tags: [hals]
  - title: HAL DUMPS
    for_each_line:
      from: {command: lshal list --neat -it}
      match: '^(?!.*passthrough)\s*(\S+@\S+::\S+)'
      command: lshal debug -E ${1}
      entry: lshal-debug/${1}.txt
      if_empty: missing
      each_timeout: 2s
    when: {program: lshal}
    timeout: 90s
    tags: [hals]

  - {<<: *network, title: NETWORK DEV INFO, file: /proc/net/dev}
  - {<<: *network, title: NETWORK INTERFACES, command: ip -s link}
  - {<<: *network, title: IPv4 ADDRESSES, command: ip -4 addr show}
  - {<<: *network, title: IPv6 ADDRESSES, command: ip -6 addr show}
  - {<<: *network, title: IP RULES, command: ip rule show}
  - {<<: *network, title: IP RULES v6, command: ip -6 rule show}
  - {<<: *network, title: RT_TABLES, file: /data/misc/net/rt_tables}
  - <<: *network
    title: IPv4 ROUTE TABLES
    for_each_line:
      <<: *route-tables
      title: ROUTE TABLE IPv4
      command: ip -4 route show table ${1}
  - <<: *network
    title: IPv6 ROUTE TABLES
    for_each_line:
      <<: *route-tables
      title: ROUTE TABLE IPv6
      command: ip -6 route show table ${1}
  # The shell user may not read rt_tables.
  - {<<: *network, title: ALL IPv4 ROUTES, command: ip -4 route show table all}
  - {<<: *network, title: ALL IPv6 ROUTES, command: ip -6 route show table all}
  - <<: *network
    title: NETWORK DIAGNOSTICS
    command: /system/bin/dumpsys connectivity --diag
    if_empty: missing
