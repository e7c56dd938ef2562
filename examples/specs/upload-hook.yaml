# Sends each report to a server.
#   brspec run linux examples/specs/upload-hook.yaml -D url=https://support.example.com/reports
name: upload
vars:
  url: https://support.example.com/reports

on_finish:
  # It runs as nobody, who cannot open the file, and so reads the report from standard input.
  - title: upload
    shell: curl --fail --silent --show-error --upload-file - "$url/$(basename "$report")"
    timeout: 5m
