name: linux-nginx
description: nginx's configuration and error logs.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 1MiB, tags: [services, nginx]}

redact:
  # The secret is a bare word among the variables.
  - pattern: 'secure_link_md5\s+\K[^;]+'

# Not `nginx -t`, which creates log files and folders, and looks up host names.
sections:
  - id: nginx.config
    title: NGINX SETTINGS
    dir: [/etc/nginx, /usr/local/nginx/conf]
    when: {exists: /etc/nginx}
    glob: ["*.conf", "*_params", sites-available/*, sites-enabled/*]
    max_files: 500
    before: drop-root
    tags: config
  - id: nginx.logs
    title: NGINX ERROR LOGS
    dir: [/var/log/nginx, /usr/local/nginx/logs]
    when: {exists: /var/log/nginx}
    glob: "*error*"
    max_age: 7d
    newest: 10
    before: drop-root
    tags: logs
