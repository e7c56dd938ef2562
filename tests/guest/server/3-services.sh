#!/bin/bash
# A container image, and a container that starts with the machine.

tree=$(mktemp -d)
mkdir "$tree/bin"
cp /bin/busybox "$tree/bin"
chroot "$tree" /bin/busybox --install -s /bin
tar -C "$tree" -c . | podman import --quiet - localhost/busybox
rm -r "$tree"

podman create --name=worker --network=none --stop-signal=KILL \
    -e QUEUE=orders -e BROKER_PASSWORD=Vq7podmanenv4Zx localhost/busybox /bin/sleep 1000000
cat >/etc/systemd/system/worker.service <<'END'
[Unit]
Description=The worker's container

[Service]
Type=oneshot
RemainAfterExit=yes
ExecStart=/usr/bin/podman start worker
ExecStop=/usr/bin/podman stop worker

[Install]
WantedBy=multi-user.target
END
systemctl --quiet --no-reload enable worker

# Slow to load, and of no use here.
systemctl --quiet --no-reload mask modprobe@drm.service
printf 'blacklist %s\n' kvm_amd kvm_intel >/etc/modprobe.d/unused.conf
# It keeps asking udev for a file, which a test would take for a change.
echo 'install cfg80211 /bin/false' >>/etc/modprobe.d/unused.conf
# So that binfmt_misc stays an automount, which a run must not set off.
systemctl --quiet --no-reload mask systemd-binfmt.service
