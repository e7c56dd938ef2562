#!/bin/sh
# Runs in the new tree, after the packages are installed.

for unit in adbd apache2 apache-htcacheclean haproxy mariadb docker containerd libvirtd \
    libvirt-guests NetworkManager NetworkManager-wait-online multipathd iscsid open-iscsi \
    smartmontools nvmf-autoconnect nvmefc-boot-connections kdump-tools rasdaemon ras-mc-ctl rpcbind \
    podman podman-auto-update podman-restart e2scrub_reap; do
    for link in /etc/systemd/system/*.wants/"$unit.service"; do
        rm -f "$link"
    done
done
rm -f /etc/systemd/system/*.wants/nfs-client.target
# A timer would change the machine in the middle of a test.
rm -f /etc/systemd/system/timers.target.wants/* /etc/systemd/system/mdmonitor.service.wants/*
systemctl --quiet mask adbd.service man-db.timer systemd-tmpfiles-clean.timer getty.target \
    serial-getty@ttyS0.service
systemctl --quiet enable test-agent.service
touch /etc/cloud/cloud-init.disabled

echo marmot-db7 >/etc/hostname
printf '127.0.0.1 localhost\n::1 localhost\n' >/etc/hosts
: >/etc/resolv.conf
cat >/etc/fstab <<END
/dev/vda / ext4 errors=remount-ro 0 1
share /share 9p trans=virtio,version=9p2000.L,msize=512000,cache=mmap 0 0
END
mkdir /share
systemd-machine-id-setup 2>/dev/null

# The initramfs. The numbers keep the modules in the order of their dependencies.
kernel=$(basename /lib/modules/*)
mkdir -p /tmp/initramfs
cd /tmp/initramfs || exit
mkdir modules dev proc root
mv /init .
cp /bin/busybox "$(modinfo -k "$kernel" -n ramoops)" .
number=10
for module in $(modprobe -S "$kernel" -a --show-depends virtio_pci virtio_blk crc32c_generic ext4 reed_solomon |
    awk '$1 == "insmod" && !seen[$2]++ { print $2 }'); do
    cp "$module" "modules/$((number += 1)).ko"
done
find . | busybox cpio -o -H newc >/boot/initrd.img 2>/dev/null
rm -r /tmp/initramfs
