name: linux-crashes
description: What crashed and where, in programs and in the kernel. Never a core or a memory image.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, tags: crashes}

x-coredumps: &coredumps
  when: {program: coredumpctl, exists: /run/systemd/journal}
  ok_exit: 1 # 1 if there are none
  after: crash-dumps
  tags: logs

sections:
  - id: crashes.list
    title: CORE DUMPS
    command: coredumpctl --no-pager --reverse --since=@${since.epoch:-0} list
    <<: *coredumps
  - id: crashes.info
    title: BACKTRACES
    command: coredumpctl --no-pager --quiet --reverse --since=@${since.epoch:-0} info
    <<: *coredumps
  - id: crashes.kdump
    title: CRASH HANDLING
    file:
      - /sys/kernel/kexec_crash_loaded
      - /sys/kernel/kexec_crash_size
      - /proc/sys/kernel/core_pattern
      - /proc/sys/kernel/panic
      - /proc/sys/kernel/panic_on_oops
    when: {exists: /sys/kernel/kexec_crash_loaded}
    after: kernel-taint
    tags: kernel
  - id: crashes.kdump-config
    title: KDUMP SETTINGS
    file: [/etc/kdump.conf, /etc/default/kdump-tools, /etc/sysconfig/kdump]
    when: {exists: /etc/kdump.conf}
    inline: false
    after: crash-dumps
    tags: [kernel, config]
  - id: crashes.kdump-logs
    title: KERNEL LOGS OF CRASH DUMPS
    dir: /var/crash
    when: {exists: /var/crash}
    glob: [dmesg.*, vmcore-dmesg*.txt, kexec-dmesg.log]
    newest: 5
    after: crash-dumps
    tags: [kernel, logs]
