name: linux-apache
description: Apache's configuration and error logs.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, automount: false, tags: [services, apache]}

deny: [".htdigest*"]

sections:
  - id: apache.config
    title: APACHE SETTINGS
    file:
      - /etc/apache2/*.conf
      - /etc/apache2/envvars
      - /etc/apache2/*-enabled/*
      - /etc/apache2/*.d/*.conf
      - /etc/httpd/conf*/*.conf
    optional: true
    inline: false
    before: drop-root
    tags: config
  - id: apache.logs
    title: APACHE ERROR LOGS
    dir: [/var/log/apache2, /var/log/httpd]
    optional: true
    glob: "*error*"
    max_age: 7d
    newest: 10
    before: drop-root
    tags: logs
