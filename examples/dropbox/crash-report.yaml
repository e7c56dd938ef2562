# The spec of brspec-dropbox-watch.service: the linux report, its cause, and an upload.
name: crash-report
extends: linux
vars:
  upload_url: https://reports.example.com/upload/
  tag: none      # watch sets these two
  record: none
report: {name: crash}
sections:
  - title: CAUSE OF THIS REPORT
    text: "${tag}: ${record}"
on_finish:
  # This runs without root and cannot open the report, so it reads it from standard input.
  - shell: curl --fail --silent --show-error --globoff --upload-file - "$upload_url${report##*/}"
    timeout: 5m
