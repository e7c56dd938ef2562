name: linux-board
description: What goes wrong on embedded boards, from probes and clocks to worn flash and weak power.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, automount: false, tags: [board, hardware]}

x-debugfs: &debugfs {root: true, after: kernel-wake-sources}
x-sysfs: &sysfs {after: usb-devices}

sections:
  - id: board.compatible
    title: DEVICE TREE
    file: [/sys/firmware/devicetree/base/model, /sys/firmware/devicetree/base/compatible]
    optional: true
    <<: *sysfs
  - {id: board.deferred, title: DEFERRED PROBES, file: /sys/kernel/debug/devices_deferred, when: {exists: /sys/kernel/debug/devices_deferred}, <<: *debugfs}
  - id: board.clocks
    title: CLOCKS, REGULATORS AND POWER DOMAINS
    file:
      - /sys/kernel/debug/clk/clk_summary
      - /sys/kernel/debug/regulator/regulator_summary
      - /sys/kernel/debug/pm_genpd/pm_genpd_summary
    when: {exists: /sys/firmware/devicetree/base}
    optional: true
    tags: power
    <<: *debugfs
  - id: board.emmc
    title: EMMC WEAR
    file: [/sys/bus/mmc/devices/*/name, /sys/bus/mmc/devices/*/life_time, /sys/bus/mmc/devices/*/pre_eol_info]
    optional: true
    compact: true
    tags: storage
    <<: *sysfs
  - id: board.flash
    title: MTD AND UBI
    file:
      - /sys/class/mtd/*/name
      - /sys/class/mtd/*/bad_blocks
      - /sys/class/mtd/*/ecc_failures
      - /sys/class/mtd/*/corrected_bits
      - /sys/class/ubi/*/max_ec
      - /sys/class/ubi/*/bad_peb_count
      - /sys/class/ubi/*/reserved_for_bad
      - /sys/class/ubi/*/ro_mode
      - /sys/class/ubi/*/corrupted
    optional: true
    compact: true
    tags: storage
    <<: *sysfs
  # From /sys, since opening the device would arm it.
  - id: board.watchdog
    title: WATCHDOGS
    file:
      - /sys/class/watchdog/*/identity
      - /sys/class/watchdog/*/bootstatus
      - /sys/class/watchdog/*/state
      - /sys/class/watchdog/*/timeout
    optional: true
    compact: true
    <<: *sysfs
  - id: board.throttling
    title: RASPBERRY PI THROTTLING
    shell: vcgencmd get_throttled && vcgencmd measure_temp && vcgencmd measure_volts
    when: {program: vcgencmd, exists: /dev/vcio}
    tags: power
    <<: *debugfs
