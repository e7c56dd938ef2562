name: linux-cloud-init
description: How cloud-init fared. No user data, and no metadata service is asked.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, automount: false, tags: [services, cloud-init]}

deny:
  - /run/cloud-init/*-sensitive.json
  - /run/cloud-init/combined-cloud-config.json
  - /var/lib/cloud/instances/*/user-data.txt*
  - /var/lib/cloud/instances/*/vendor-data*.txt*
  - /var/lib/cloud/instances/*/cloud-config.txt
  - /var/lib/cloud/instances/*/obj.pkl
  - /var/lib/cloud/seed

sections:
  - id: cloud-init.state
    title: CLOUD-INIT
    file: [/var/lib/cloud/data/result.json, /var/lib/cloud/data/status.json, /run/cloud-init/ds-identify.log]
    optional: true
    before: drop-root
  # Not cloud.cfg.d, where installers leave user data.
  - id: cloud-init.config
    title: CLOUD-INIT SETTINGS
    file: /etc/cloud/cloud.cfg
    optional: true
    inline: false
    before: drop-root
    tags: config
  - id: cloud-init.logs
    title: CLOUD-INIT LOGS
    file: [/var/log/cloud-init.log, /var/log/cloud-init-output.log]
    optional: true
    inline: false
    before: drop-root
    tags: logs
