name: linux-packages
description: What was installed last, and what is half installed.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 512KiB, automount: false, tags: packages}

deny: [/etc/apt/auth.conf, /etc/apt/auth.conf.d, /etc/pki/entitlement]

sections:
  - id: packages.history
    title: PACKAGE HISTORY
    file:
      - /var/log/dpkg.log
      - /var/log/dpkg.log.1
      - /var/log/apt/history.log
      - /var/log/dnf.rpm.log
      - /var/log/yum.log
      - /var/log/zypp/history
      - /var/log/pacman.log
    optional: true
    inline: false
    before: drop-root
    tags: logs
  - id: packages.broken
    title: HALF-INSTALLED PACKAGES
    command: dpkg --audit
    ok_exit: 1
    when: {program: dpkg, exists: /var/lib/dpkg/status}
    root: true # When it finds one, it looks at the lock.
  - id: packages.reboot
    title: WAITING FOR A REBOOT
    file: [/run/reboot-required, /run/reboot-required.pkgs]
    optional: true
  # For a system that is not running, where no program can be asked.
  - id: packages.database
    title: PACKAGE DATABASE
    file: [/var/lib/dpkg/status, /lib/apk/db/installed]
    when: {var: {sysroot_offline: "yes"}}
    optional: true
    inline: false
    max_bytes: 20MiB
