# What each host collects: the built-in spec, and what your own service adds.
name: fleet
extends: linux
sections:
  - title: NGINX ERRORS
    file: /var/log/nginx/error.log
    max_bytes: 1M
    root: true
    when: {exists: /var/log/nginx}
