#!/bin/bash
# A RAID1, and small logical volumes that are quick to fill.

mdadm --create /dev/md0 --run --quiet --assume-clean --homehost=any --level=1 --raid-devices=2 /dev/vdb /dev/vdc
mdadm --detail --scan >>/etc/mdadm/mdadm.conf
vgcreate -q data /dev/vdd

mount_at_boot() {
    mkdir -p "$2"
    echo "$1 $2 $3 defaults 0 0" >>/etc/fstab
}

mkfs.ext4 -q /dev/md0
mount_at_boot /dev/md0 /srv/mirror ext4
for name in spool sessions uploads ledger; do
    lvcreate -q -y -L 32M -n $name data
    mkfs.ext4 -q -m 0 -N 512 -e remount-ro /dev/data/$name
    mount_at_boot /dev/data/$name /srv/$name ext4
done
lvcreate -q -y -L 320M -n archive data
mkfs.xfs -q /dev/data/archive
mount_at_boot /dev/data/archive /srv/archive xfs

# On a busy host, udev needs more than systemd's 90 seconds to find them.
mkdir -p /etc/systemd/system.conf.d
printf '[Manager]\nDefaultDeviceTimeoutSec=900\n' >/etc/systemd/system.conf.d/patient.conf
