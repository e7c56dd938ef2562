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
