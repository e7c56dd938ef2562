name: linux-libvirt
description: libvirt's guests and networks, and their logs.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, automount: false, tags: [services, libvirt]}

deny: [/etc/libvirt/secrets, /etc/libvirt/auth.conf, /etc/libvirt/passwd.db, /etc/libvirt/krb5.tab]

sections:
  # Not virsh, which starts the daemon. A guest that runs has a file here.
  - id: libvirt.state
    title: RUNNING LIBVIRT GUESTS
    shell: grep -H '<domstatus' /run/libvirt/qemu/*.xml
    when: {exists: /run/libvirt/qemu/*.xml}
    root: true
  - id: libvirt.config
    title: LIBVIRT SETTINGS
    dir: /etc/libvirt
    optional: true
    glob: ["*.conf", "*.xml"]
    exclude: nwfilter
    max_files: 500
    before: drop-root
    tags: config
  - id: libvirt.logs
    title: LIBVIRT LOGS
    dir: /var/log/libvirt
    optional: true
    glob: "*.log"
    max_age: 7d
    newest: 30
    before: drop-root
    tags: logs
