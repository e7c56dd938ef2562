name: deny
description: Paths that no report should open. The built-in specs extend this one.

deny:
  # Reading these takes the data from its real reader, or never ends.
  - /proc/kmsg
  - /proc/**/rpc/*/channel
  - trace_pipe
  - trace_pipe_raw
  # Opening a watchdog arms it.
  - /dev/watchdog*
  # Memory.
  - /proc/kcore
  - /proc/vmcore
  - /proc/kpage*
  - /proc/**/mem
  - /proc/**/pagemap
  - /dev/mem
  - /dev/kmem
  - /dev/port
  # Passwords and keys.
  - /etc/shadow*
  - /etc/gshadow*
  - /etc/security/opasswd*
  - /var/backups/*shadow*
  - /etc/ssh/ssh_host_*_key
  - /etc/ssl/private
  - /etc/pki/tls/private
  - /data/misc/keystore
  - /data/misc/adb/adb_keys
  - /data/misc/vold/user_keys
  - .ssh
  - .gnupg
  - .netrc
  - .pgpass
  - .git-credentials
  - id_rsa
  - id_dsa
  - id_ecdsa
  - id_ed25519
  - "*.key"
  - "*.keytab"
  - "*.p12"
  - "*.pfx"
