name: findings-storage
description: What the kernel says about disks and file systems, on Linux and Android alike.

x-this-boot: &this-boot [kernel-log, kernel-logs-in-logd, journal, journal-errors, journal.kernel]

findings:
  - id: disk-io-error
    level: error
    in: *this-boot
    match: '(?<kind>I/O|critical (?:medium|target|nexus|space allocation)|protection|timeout|device offline) error, dev (?<device>[\w!-]+), sector'
    # Empty drives and detached images fail every read, and a refused discard loses nothing.
    except: ', dev (?:loop|fd|sr|zram|nbd)\d|rpmb, |:\((?:DISCARD|WRITE_ZEROES)\)'
    by: device
    say: Reads or writes failed on the disk ${device} (${kind} error)
    advice: >-
      Check the backup first. Errors at the same few sectors mean a failing medium; see its SMART
      data. Errors everywhere at once mean a lost cable, controller or path.
    examples:
      found:
        - "[ 911.2] I/O error, dev sdb, sector 2048 op 0x0:(READ) flags 0x0 phys_seg 1 prio class 2"
        - "[ 911.2] blk_update_request: critical medium error, dev sda, sector 77120 op 0x0:(READ) flags 0x0"
        - "[ 911.2] end_request: I/O error, dev mmcblk0, sector 532480"
      clear:
        - "[ 4.0] I/O error, dev loop3, sector 0 op 0x0:(READ) flags 0x80700 phys_seg 1 prio class 2"
        - "[ 4.0] blk_update_request: I/O error, dev fd0, sector 0 op 0x0:(READ) flags 0x0"
        - "[ 9.0] critical target error, dev sda, sector 4096 op 0x3:(DISCARD) flags 0x800"

  - id: write-lost
    level: error
    in: *this-boot
    match: 'Buffer I/O error on dev (?<device>[\w-]+), logical block \d+, lost \w+ page write'
    except: 'on dev (?:loop|fd|sr|zram|nbd)\d'
    by: device
    say: Data that was written to ${device} never reached it
    advice: Programs were told that these writes had worked. Mend the device, then check the file system and the files that were open.
    examples:
      found: ["[ 911.3] Buffer I/O error on dev dm-2, logical block 0, lost sync page write"]
      clear: ["[ 4.0] Buffer I/O error on dev sdc, logical block 0, async page read"]

  - id: filesystem-corrupt
    level: error
    in: *this-boot
    match: '(?|(?<type>EXT[234])-fs error \(device (?<device>[\w-]+)\)|(?<type>XFS) \((?<device>[\w-]+)\): (?:Metadata corruption|Metadata CRC error|Corruption)|(?<type>BTRFS) \w+ \(device (?<device>[\w-]+)[^)]*\): (?:csum failed|parent transid verify failed|corrupt leaf)|(?<type>UBIFS) error \((?<device>ubi\d+:\d+))'
    by: device
    say: The ${type} file system on ${device} has errors
    advice: >-
      Look for I/O errors just before, since a repair on a failing disk makes things worse. Copy
      what matters, then unmount it and run its checker.
    examples:
      found:
        - "[ 88.0] EXT4-fs error (device vdb): ext4_lookup:1855: inode #2: comm ls: deleted inode referenced: 12"
        - "[ 88.0] XFS (dm-3): Metadata corruption detected at xfs_dinode_verify+0xa0/0x690 [xfs], inode 0x84 dinode"
        - "[ 88.0] BTRFS warning (device sda2): csum failed root 5 ino 257 off 0 csum 0x8941f998 expected csum 0x1c2a0e5f mirror 1"
        - "[ 88.0] UBIFS error (ubi0:1 pid 312): ubifs_read_node: bad node type (255 but expected 1)"
      clear: ["[ 2.0] EXT4-fs (vda): re-mounted. Opts: errors=remount-ro"]

  - id: filesystem-stopped
    level: error
    in: *this-boot
    match: '(?:-fs|XFS|BTRFS \w+) \((?:device )?(?<device>dm-(?<minor>\d+)|[\w-]+)[^)]*\): .*(?:(?:Remounting filesystem|Filesystem has been set) read-only|Shutting down filesystem|has been shut down|forced readonly)'
    by: device
    with:
      mount: {in: mounts, match: '^\d+ \d+ (?|\d+:${minor} / (\S+) .* /dev/mapper/|\S+ / (\S+) .* /dev/${device} )'}
    say: The file system on ${device} (${mount:-mount point unknown}) stopped taking writes after an error
    advice: The first error before this line is the cause. Do not remount it writable; unmount it and check it.
    examples:
      found:
        - "[ 88.1] EXT4-fs (vdb): Remounting filesystem read-only"
        - "[ 88.1] XFS (dm-3): Filesystem has been shut down due to log error (0x2)."
        - "[ 88.1] BTRFS info (device sda2: state EA): forced readonly"

  - id: nvme-timeout
    level: error
    in: *this-boot
    match: 'nvme (?<device>nvme\d+): (?:I/O .*QID \d+ timeout|controller is down)'
    except: 'completion polled'
    by: device
    say: The NVMe drive ${device} stopped answering
    advice: >-
      Update its firmware. If it happens when the drive is idle, rule out power saving with
      nvme_core.default_ps_max_latency_us=0. In a cloud, check the volume's limits and health.
    examples:
      found:
        - "[ 301.0] nvme nvme0: I/O 12 QID 3 timeout, reset controller"
        - "[ 301.0] nvme nvme0: I/O tag 12 (100c) opcode 0x2 (Read) QID 3 timeout, aborting req_op:READ(0) size:4096"
        - "[ 301.0] nvme nvme1: controller is down; will reset: CSTS=0xffffffff, PCI_STATUS=0x10"
      clear: ["[ 1.2] nvme nvme0: Shutdown timeout set to 8 seconds"]

  - id: ata-error
    level: warning
    in: *this-boot
    match: '(?<port>ata\d+)(?:\.\d+)?: exception Emask 0x'
    by: port
    say: Commands failed on the SATA port ${port}
    advice: 'In the lines below, "UNC" means bad sectors, and "ICRC" or "BadCRC" a bad cable or backplane.'
    examples:
      found: ["[ 410.0] ata3.00: exception Emask 0x0 SAct 0x4000 SErr 0x0 action 0x6 frozen"]
      clear: ["[ 1.4] ata4: SATA link down (SStatus 0 SControl 300)"]

  - id: mmc-timeout
    level: warning
    in: *this-boot
    match: '(?<host>mmc\d+): (?:Timeout waiting for hardware|Card stuck)'
    by: host
    say: The SD card or eMMC on ${host} stopped answering
    advice: A worn card and a weak power supply are the usual causes. Try another card before you suspect the driver.
    examples:
      found:
        - "[ 71.0] mmc0: Timeout waiting for hardware interrupt."
        - "[ 71.0] mmc1: Card stuck being busy! __mmc_poll_for_busy"

  - id: disk-offline
    level: error
    in: *this-boot
    match: 'sd (?<device>\d+:\d+:\d+:\d+): (?:rejecting I/O to offline device|Device offlined)'
    by: device
    say: The kernel took the SCSI disk ${device} offline
    advice: It did not answer even after resets. Check the enclosure, the controller's own log, or the storage network.
    examples:
      found:
        - "[ 520.0] sd 2:0:1:0: Device offlined - not ready after error recovery"
        - "[ 520.0] sd 2:0:1:0: rejecting I/O to offline device"

  - id: verity-corrupt
    level: error
    in: *this-boot
    match: 'verity: (?<device>\S+): (?:meta)?data block \d+ is corrupted'
    by: device
    say: The verified image on device ${device} does not match its hashes
    advice: Write the image again. If other blocks fail the next time, the flash or the memory is failing.
    examples:
      found: ["[ 6.3] device-mapper: verity: 259:4: data block 18211 is corrupted"]
