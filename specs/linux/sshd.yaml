name: linux-sshd
description: The SSH server's configuration, and the rules for logging in.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, automount: false, tags: [services, sshd]}

sections:
  - id: sshd.config
    title: SSHD SETTINGS
    file: [/etc/ssh/sshd_config, /etc/ssh/sshd_config.d/*.conf, /etc/pam.d/sshd, /etc/hosts.allow, /etc/hosts.deny]
    optional: true
    inline: false
    before: drop-root
    tags: config
