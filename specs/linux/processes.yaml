name: linux-processes
description: How near each process is to its limits, and the deleted files that still take up space.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 20MiB, automount: false, tags: processes}

sections:
  - {id: processes.limits, builtin: process_limits, after: lsof}
  - {id: processes.deleted-files, builtin: deleted_files, needs: lsof, timeout: 20s, after: lsof, tags: [processes, storage]}
  - id: processes.config
    title: LIMITS AND KERNEL SETTINGS AT BOOT
    file:
      - /etc/sysctl.conf
      - /etc/sysctl.d/*.conf
      - /etc/security/limits.conf
      - /etc/security/limits.d/*.conf
      - /etc/modprobe.d/*.conf
      - /etc/default/grub
    optional: true
    inline: false
    after: lsof
    tags: [kernel, config]
