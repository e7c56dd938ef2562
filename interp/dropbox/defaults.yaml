# The built-in settings of `brspec dropbox`, in the form of /etc/brspec/dropbox.yaml.
max_age: 3d
max_files: 1000
quota: 5MiB
quota_percent: 10
reserve_percent: 10

sources:
  # A kernel log ends with what brought it down. systemd-pstore moves pstore's files to /var/lib.
  - tag: SYSTEM_LAST_KMSG
    file:
      - /sys/fs/pstore/console-*
      - /sys/fs/pstore/dmesg-*
      - /var/lib/systemd/pstore/console-*
      - /var/lib/systemd/pstore/dmesg-*
      - /var/lib/systemd/pstore/**/dmesg.txt
      - /proc/last_kmsg
    tail: 256K
    boot_reason: true
  - {tag: SYSTEM_RECOVERY_LOG, file: /cache/recovery/log, tail: 256K}
  - {tag: SYSTEM_RECOVERY_KMSG, file: /cache/recovery/last_kmsg, tail: 256K}
  - {tag: SYSTEM_FSCK, file: [/dev/fscklogs/log, /run/initramfs/fsck.log], tail: 256K}
  - {tag: APANIC_CONSOLE, file: /data/dontpanic/apanic_console, tail: 256K}
  - {tag: APANIC_THREADS, file: /data/dontpanic/apanic_threads, tail: 256K}
  # The digit leaves out the .pb twin of each tombstone.
  - {tag: SYSTEM_TOMBSTONE, file: ["/data/tombstones/tombstone_*[0-9]", /var/crash/*.crash]}
