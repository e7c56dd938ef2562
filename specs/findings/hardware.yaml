name: findings-hardware
description: Processors, memory chips, buses, heat and power.

x-this-boot: &this-boot [kernel-log, kernel-logs-in-logd, journal, journal-errors, journal.kernel]

findings:
  - id: machine-check
    level: warning
    in: *this-boot
    match: '\[Hardware Error\]: (?:Machine check events logged|CPU \d+: Machine Check)'
    say: The processor reported a hardware error (a machine check)
    advice: >-
      rasdaemon or the management controller's event log names the part. One just after boot often
      records why the machine was reset. Repeated ones mean a failing CPU or memory module.
    examples:
      found:
        - "[ 311.0] mce: [Hardware Error]: Machine check events logged"
        - "[ 0.4] mce: [Hardware Error]: CPU 2: Machine Check: 0 Bank 5: bea0000000000108"
      clear: ["[ 0.1] mce: CPU supports 10 MCE banks"]

  - id: memory-uncorrected
    level: error
    in: [kernel-log, journal, journal-errors, journal.kernel, memory-errors]
    match: 'EDAC MC\d+: \d+ UE |Memory failure: 0x[0-9a-f]+: recovery action|/ue_count:[1-9]'
    say: The memory had an error that could not be corrected
    advice: Data was lost, and the process that owned it may have been killed. Replace the module that EDAC or the firmware names.
    examples:
      found:
        - "[ 311.0] EDAC MC0: 1 UE memory read error on CPU_SrcID#0_Ha#0_Chan#1_DIMM#0 (channel:1 slot:0 page:0x2f1a3 offset:0x0 grain:32)"
        - "[ 311.0] Memory failure: 0x2f1a3: recovery action for dirty LRU page: Recovered"
        - "/sys/devices/system/edac/mc/mc0/ue_count:1"
      clear: ["/sys/devices/system/edac/mc/mc0/ue_count:0"]

  - id: memory-corrected
    level: warning
    in: memory-errors
    match: '/(?<controller>mc\d+)/ce_count:(?<errors>\d+)'
    by: controller
    if: errors >= 100
    say: The memory controller ${controller} has corrected ${errors} errors
    advice: No data was lost, but a module with a growing count often fails later. The EDAC lines of the kernel log name it.
    examples:
      found: ["/sys/devices/system/edac/mc/mc1/ce_count:5120"]
      clear: ["/sys/devices/system/edac/mc/mc1/ce_count:2"]

  - id: pcie-error
    level: error
    in: *this-boot
    match: ' (?<device>[0-9a-f]{4,5}:\S+): (?:AER: )?PCIe Bus Error: severity=Uncorrect'
    by: device
    say: The PCIe device ${device} had an error that could not be corrected
    advice: PCI DEVICES tells what it is. Reseat the card and its riser, and update its firmware.
    examples:
      found:
        - "[ 52.0] nvme 0000:03:00.0: PCIe Bus Error: severity=Uncorrected (Fatal), type=Transaction Layer, (Requester ID)"
        - "[ 52.0] pcieport 0000:00:1c.0: PCIe Bus Error: severity=Uncorrectable (Non-Fatal), type=Transaction Layer, (Receiver ID)"

  - id: pcie-link-noisy
    level: warning
    in: *this-boot
    match: ' (?<device>[0-9a-f]{4,5}:\S+): (?:AER: )?PCIe Bus Error: severity=Correct'
    by: device
    min: 3
    say: The PCIe link of ${device} needed ${count} corrections
    advice: No data was lost. Power saving on the link is a common cause, which pcie_aspm=off rules out. Otherwise reseat the card.
    examples:
      found:
        - |
          [ 52.0] pcieport 0000:00:1c.0: PCIe Bus Error: severity=Corrected, type=Physical Layer, (Receiver ID)
          [ 53.0] pcieport 0000:00:1c.0: AER: PCIe Bus Error: severity=Corrected, type=Physical Layer, (Receiver ID)
          [ 54.0] pcieport 0000:00:1c.0: PCIe Bus Error: severity=Correctable, type=Physical Layer, (Receiver ID)
      clear: ["[ 52.0] pcieport 0000:00:1c.0: PCIe Bus Error: severity=Corrected, type=Physical Layer, (Receiver ID)"]

  - id: cpu-throttled
    level: note
    in: *this-boot
    match: 'temperature (?:is )?above threshold, cpu clock (?:is )?throttled'
    say: The processor slowed down because it was hot
    advice: A laptop does this under load. On a server, check the fans, the heat sink and the air inlet.
    examples:
      found:
        - "[ 800.0] mce: CPU2: Core temperature above threshold, cpu clock throttled (total events = 41)"
        - "[ 800.0] CPU2: Package temperature is above threshold, cpu clock is throttled (total events = 41)"

  - id: overheated
    level: error
    in: *this-boot
    match: 'thermal_zone\d+: .*critical temperature reached'
    say: A sensor reached its critical temperature
    advice: The kernel shuts the machine down at this point. Check the cooling, and whether the sensor's readings are believable.
    examples:
      found:
        - "[ 800.0] thermal thermal_zone0: acpitz: critical temperature reached"
        - "[ 800.0] thermal thermal_zone0: critical temperature reached (105 C), shutting down"

  - id: under-voltage
    level: warning
    in: *this-boot
    match: 'Under-?voltage detected!'
    say: The supply voltage dropped too low
    advice: This slows the board, resets USB devices and corrupts SD cards. Use a stronger supply and a shorter cable.
    examples:
      found:
        - "[ 14.0] hwmon hwmon1: Undervoltage detected!"
        - "[ 14.0] Under-voltage detected! (0x00050005)"

  - id: probe-failed
    level: note
    in: *this-boot
    match: '(?| (?<driver>[\w.-]+): probe of \S+|: probe with driver (?<driver>\S+)) failed with error (?<error>-\d+)'
    by: driver
    say: The driver ${driver} could not start its device (error ${error})
    advice: Many working machines have a few of these. It matters if a device that you need is missing.
    examples:
      found:
        - "[ 2.1] i2c_hid_acpi: probe of i2c-ELAN0001:00 failed with error -110"
        - "[ 2.1] iwlwifi 0000:00:14.3: probe with driver iwlwifi failed with error -110"

  - id: probe-deferred
    level: note
    in: *this-boot
    match: ' (?<device>\S+): deferred probe pending'
    say: A device still waits for something that it depends on (${device})
    advice: A clock, regulator or other supplier in the device tree has no driver. Check the kernel's configuration.
    examples:
      found: ["[ 12.0] platform fe300000.mmc: deferred probe pending: platform: supplier regulator-sd not ready"]

  - id: usb-enumeration-failed
    level: warning
    in: *this-boot
    match: 'usb (?<port>\S+): unable to enumerate USB device'
    by: port
    say: The device on the USB port ${port} does not answer
    advice: Try another cable and a powered hub. Error -71 in the lines above is a bad signal, and -110 a timeout.
    examples:
      found: ["[ 9.0] usb usb1-port2: unable to enumerate USB device"]

  - id: usb-over-current
    level: warning
    in: *this-boot
    match: ' (?<port>\S+): over-current condition'
    say: A USB device drew too much current (${port})
    advice: The port was switched off. Look for a short circuit, or give the device its own power.
    examples:
      found: ["[ 9.0] usb usb1-port2: over-current condition"]

  - id: iommu-fault
    level: warning
    in: *this-boot
    match: '(?|DMAR: \[DMA \w+[^]]*\] Request device \[(?<device>[^]]+)\]|IO_PAGE_FAULT device=(?<device>\S+)| (?<device>\S+): AMD-Vi: Event logged \[IO_PAGE_FAULT)'
    by: device
    say: The IOMMU blocked a memory access by the device ${device}
    advice: The device's driver or firmware used memory that it had given back. Update both; PCI DEVICES tells which they are.
    examples:
      found:
        - "[ 40.0] DMAR: [DMA Read NO_PASID] Request device [03:00.0] fault addr 0xfff3e000 [fault reason 0x06] PTE Read access is not set"
        - "[ 40.0] nvme 0000:01:00.0: AMD-Vi: Event logged [IO_PAGE_FAULT domain=0x000c address=0xfe9b1000 flags=0x0000]"

  - id: gpu-hang
    level: warning
    in: *this-boot
    match: '(?<what>GPU HANG|ring \w[\w.]* timeout|GPU has fallen off the bus)'
    say: "The graphics processor stopped working: ${what}"
    advice: The line names the program that was running on it. Update the driver and firmware, and check power and cooling.
    examples:
      found:
        - "[ 900.0] i915 0000:00:02.0: [drm] GPU HANG: ecode 9:1:85dffffb, in Xorg [1021]"
        - "[ 900.0] [drm:amdgpu_job_timedout [amdgpu]] *ERROR* ring gfx_0.0.0 timeout, signaled seq=812, emitted seq=814"
        - "[ 900.0] NVRM: Xid (PCI:0000:3b:00): 79, pid=0, GPU has fallen off the bus."
