name: linux-cron
description: The system's cron jobs and root's, and how logs are rotated. No other user's jobs.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, tags: [services, cron]}

sections:
  - id: cron.config
    title: CRON JOBS
    file: [/etc/crontab, /etc/anacrontab, /etc/cron.d/*, /var/spool/cron/crontabs/root, /var/spool/cron/root, /etc/crontabs/root]
    when: {exists: /etc/crontab}
    inline: false
    before: drop-root
    tags: config
  - id: cron.logrotate
    title: LOG ROTATION
    file: [/etc/logrotate.conf, /etc/logrotate.d/*, /var/lib/logrotate/*status]
    when: {exists: /etc/logrotate.conf}
    inline: false
    before: drop-root
    tags: config
