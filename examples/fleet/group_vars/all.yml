# Override any of these with -e NAME=VALUE, or for a host or group in the inventory.

# The spec, on this machine. It is copied alone, so it can extend only built-in specs.
brspec_spec: "{{ playbook_dir }}/fleet.yaml"
# Seconds until a host stops its steps and writes the report of what it has.
brspec_deadline: 120
# Seconds more that any task may take, a copy or a fetch too, before its host counts as failed.
brspec_patience: 120
# More options of `brspec run`. Nobody is there to ask for consent.
brspec_options: [--consent, "no"]
# Whether to collect as root, through sudo.
brspec_become: true

# Holds ARCH/brspec for each architecture, as `make static` leaves them.
brspec_binaries: "{{ playbook_dir }}/../../build"
brspec_architectures: {x86_64: amd64, aarch64: arm64}
# The brspec on this machine that verifies and diagnoses the reports.
brspec_verifier: "{{ brspec_binaries }}/{{ brspec_architectures[lookup('pipe', 'uname -m')] }}/brspec"

# On each host: a folder that has room for the report and is not mounted noexec.
brspec_remote_dir: /var/tmp
# On this machine: gets HOST/bugreport-*.zip, findings.txt and failed.txt.
brspec_reports: "{{ playbook_dir }}/reports"
