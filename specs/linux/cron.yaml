name: linux-cron
description: The system's cron jobs and root's, and how logs are rotated. No other user's jobs.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, automount: false, tags: [services, cron]}

sections:
  - id: cron.config
    title: CRON JOBS
    file: [/etc/crontab, /etc/anacrontab, /etc/cron.d/*, /var/spool/cron/crontabs/root, /var/spool/cron/root, /etc/crontabs/root]
    optional: true
    inline: false
    before: drop-root
    tags: config
  - id: cron.logrotate
    title: LOG ROTATION
    file: [/etc/logrotate.conf, /etc/logrotate.d/*, /var/lib/logrotate/*status]
    optional: true
    inline: false
    before: drop-root
    tags: config
