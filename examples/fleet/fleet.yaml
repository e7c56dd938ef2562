# What each host collects: the built-in spec, and what your own service adds.
name: fleet
extends: linux
sections:
  - title: ACME ERRORS
    file: /opt/acme/log/error.log
    max_bytes: 1M
    root: true
    when: {exists: /opt/acme}
