name: linux-apache
description: Apache's configuration and error logs.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, tags: [services, apache]}

deny: [".htdigest*"]

sections:
  - id: apache.config
    title: APACHE SETTINGS
    dir: [/etc/apache2, /etc/httpd]
    when: {exists: /etc/apache2}
    glob: ["*.conf", envvars]
    max_files: 500
    before: drop-root
    tags: config
  - id: apache.logs
    title: APACHE ERROR LOGS
    dir: [/var/log/apache2, /var/log/httpd]
    when: {exists: /var/log/apache2}
    glob: "*error*"
    max_age: 7d
    newest: 10
    before: drop-root
    tags: logs
