name: linux-board
description: What goes wrong on embedded boards, from probes and clocks to worn flash and weak power.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, tags: [board, hardware]}

x-debugfs: &debugfs {root: true, after: kernel-wake-sources}
x-values: &values {after: usb-devices}

sections:
  - id: board.compatible
    title: DEVICE TREE
    file: [/sys/firmware/devicetree/base/model, /sys/firmware/devicetree/base/compatible]
    when: {exists: /sys/firmware/devicetree/base/model}
    <<: *values
  - {id: board.deferred, title: DEFERRED PROBES, file: /sys/kernel/debug/devices_deferred, when: {exists: /sys/kernel/debug/devices_deferred}, <<: *debugfs}
  - id: board.clocks
    title: CLOCKS, REGULATORS AND POWER DOMAINS
    file:
      - /sys/kernel/debug/clk/clk_summary
      - /sys/kernel/debug/regulator/regulator_summary
      - /sys/kernel/debug/pm_genpd/pm_genpd_summary
    when: {exists: /sys/firmware/devicetree/base}
    tags: power
    <<: *debugfs
  - id: board.emmc
    title: EMMC WEAR
    file: [/sys/bus/mmc/devices/*/name, /sys/bus/mmc/devices/*/life_time, /sys/bus/mmc/devices/*/pre_eol_info]
    when: {exists: /sys/bus/mmc/devices/*/name}
    tags: storage
    <<: *values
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
    when: {exists: /sys/class/mtd/*/name}
    tags: storage
    <<: *values
  # From /sys, since opening the device would arm it.
  - id: board.watchdog
    title: WATCHDOGS
    file:
      - /sys/class/watchdog/*/identity
      - /sys/class/watchdog/*/bootstatus
      - /sys/class/watchdog/*/state
      - /sys/class/watchdog/*/timeout
    when: {exists: /sys/class/watchdog/*/identity}
    <<: *values
  - id: board.throttling
    title: RASPBERRY PI THROTTLING
    shell: vcgencmd get_throttled && vcgencmd measure_temp && vcgencmd measure_volts
    when: {program: vcgencmd, exists: /dev/vcio}
    tags: power
    <<: *debugfs
