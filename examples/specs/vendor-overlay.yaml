# A vendor's drop-in for the linux spec. It goes in /usr/lib/brspec/overlays.d/50-acme.yaml.
#   brspec check linux examples/specs/vendor-overlay.yaml
name: acme
parallel: true
defaults: {tags: acme}
vars:
  acme_logs: /var/log/acme
  acme_debug: /sys/kernel/debug/acme

deny: /etc/acme/credentials
redact:
  - pattern: 'IMSI[ =:]+\K\d{14,15}'

sections:
  # `root: true` places it before the drop point. All the others run as nobody.
  - title: ACME REGISTERS
    file: ${acme_debug}/regs
    root: true

  - title: ACME MODEM
    command: acme-modem status
    when: {program: acme-modem}
    after: network-dev-info

  - id: ask-modem
    consent: Include the modem's logs? They can hold phone numbers.
    guards: acme-modem-logs
    on_deny: skip
  - title: ACME MODEM LOGS
    dir: ${acme_logs}/modem
    glob: "*.log"
    newest: 5

  # This board is slow, and has no Wi-Fi.
  - override: cpu-info
    timeout: 30s
  - remove: wifi-networks
