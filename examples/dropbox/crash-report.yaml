# The spec of brspec-dropbox-watch.service: the linux report, and its cause.
name: crash-report
extends: linux
vars:
  tag: none      # watch sets these two
  record: none
report: {name: crash}
sections:
  - title: CAUSE OF THIS REPORT
    text: "${tag}: ${record}"
