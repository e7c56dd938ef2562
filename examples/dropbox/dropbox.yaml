# For /etc/brspec/dropbox.yaml. Every key is optional.
max_age: 7d
quota: 20MiB
disabled: ["*_strictmode"]
sources:
  - {tag: ACME_MODEM_CRASH, file: "/var/lib/acme/modem/crash-*.log", tail: 64K}
