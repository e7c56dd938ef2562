name: linux-hardware
description: What the management controller, rasdaemon and NVIDIA's driver know of faults.
extends: linux-base
parallel: true
defaults: {grace: 1s, max_bytes: 2MiB, automount: false, tags: hardware}

x-root: &root {root: true, after: io-memory}

sections:
  - id: ipmi.events
    title: IPMI EVENT LOG
    command: ipmitool -I open sel list last 201
    max_lines: 200
    when: {program: ipmitool, exists: /sys/class/ipmi/*}
    tags: ipmi
    <<: *root
  # Without its database, the program would create one.
  - id: ras.errors
    title: HARDWARE ERRORS
    command: ras-mc-ctl --summary
    when: {program: ras-mc-ctl, exists: /var/lib/rasdaemon/ras-mc_event.db}
    tags: ras
    <<: *root
  # Without these two, the program would load the driver and create the device.
  - id: nvidia.state
    title: NVIDIA GPUS
    command: nvidia-smi --query
    when: {program: nvidia-smi, exists: [/proc/driver/nvidia/version, /dev/nvidiactl]}
    tags: nvidia
    <<: *root
