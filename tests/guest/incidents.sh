#!/bin/bash
# usage: incidents.sh NAME...
# Causes incidents in the guest, all at once. Each function returns when its incident has happened.
# shellcheck disable=SC2317 # the functions are called by name
set -eu

# Waits until the command succeeds.
eventually() {
    for _ in $(seq 600); do
        "$@" >/dev/null 2>&1 && return
        sleep 1
    done
    echo "never true: $*" >&2
    return 1
}

# An incident's own client must fail.
refused() {
    if "$@" >/dev/null 2>&1; then
        echo "succeeded: $*" >&2
        return 1
    fi
}

has_failed() { systemctl --quiet is-failed "$1"; }
kernel_said() { dmesg | grep -q "$1"; }
unit_said() { journalctl --quiet --unit "$1" --output cat | grep -q "$2"; }

# usage: program NAME <SCRIPT
program() {
    { echo '#!/bin/bash' && cat; } >"/usr/local/bin/$1"
    chmod +x "/usr/local/bin/$1"
}

# usage: service NAME SETTING...
service() {
    local name=$1
    shift
    printf '%s\n' '[Service]' "ExecStart=/usr/local/bin/$name" "$@" >"/etc/systemd/system/$name.service"
    systemctl start --no-block "$name"
}

memory_max() {
    program indexer <<<'exec tail /dev/zero'
    service indexer MemoryMax=24M
    eventually has_failed indexer
}

restart_loop() {
    program billing <<'END'
cat "$BILLING_CONFIG" && exec sleep infinity
END
    mkdir -p /etc/billing /etc/systemd/system/billing.service.d
    touch /etc/billing/production.conf
    printf '[Service]\nEnvironment=BILLING_CONFIG=/etc/billing/prodution.conf\n' \
        >/etc/systemd/system/billing.service.d/override.conf
    service billing Restart=always RestartSec=4
    eventually unit_said billing 'restart counter is at 6'
}

nginx_typo() {
    printf 'server {\n    listen 8090;\n    client_max_body_sise 64m;\n}\n' >/etc/nginx/conf.d/uploads.conf
    refused systemctl restart nginx
}

pg_hba_reject() {
    sed -i '1i host all shop 127.0.0.1/32 reject' /etc/postgresql/15/main/pg_hba.conf
    systemctl reload postgresql@15-main
    refused psql -w -h 127.0.0.1 -U shop postgres
}

segfault() {
    program thumbnailer <<<'ulimit -s 128; descend() { descend; }; descend'
    refused env IN_MEMORY=Vq7core4Zx thumbnailer --size 640 holiday.png
    eventually coredumpctl info thumbnailer
}

deleted_file() {
    program spooler <<'END'
exec 3>/srv/spool/outgoing.tmp
rm /srv/spool/outgoing.tmp
fallocate -l 25165824 /proc/self/fd/3
cat /dev/zero >/srv/spool/next
exec /opt/spooler infinity
END
    cp /bin/sleep /opt/spooler
    service spooler
    eventually unit_said spooler 'No space left'
}

raid_degraded() {
    mdadm --quiet /dev/md0 --fail /dev/vdc
}

open_files() {
    cat >/usr/local/bin/gateway <<'END'
#!/usr/bin/python3 -S
import os, time
try:
    while True:
        os.open("/dev/null", os.O_RDONLY)
except OSError as error:
    print("cannot take a connection:", error.strerror, flush=True)
time.sleep(1e6)
END
    chmod +x /usr/local/bin/gateway
    service gateway LimitNOFILE=137
    eventually unit_said gateway 'Too many open files'
}

ntp_dropped() {
    nft add rule inet filter output udp dport 123 counter drop
    systemctl restart chrony
    # The kernel would call its clock synchronised for some hours yet. Setting it ends that.
    date --set="@$(date +%s.%N)" >/dev/null
}

inodes() {
    mkdir /srv/sessions/php-sessions
    refused touch /srv/sessions/php-sessions/sess_{1..600}
}

disk_full() {
    mkdir -p /srv/uploads/{avatars,exports/nightly-dumps}
    echo small >/srv/uploads/avatars/1.png
    refused cp /dev/zero /srv/uploads/exports/nightly-dumps/all.csv
}

read_only() {
    echo 'bad block bitmap' >"/sys/fs/ext4/$(basename "$(realpath /dev/data/ledger)")/trigger_fs_error"
    refused touch /srv/ledger/entry
}

port_taken() {
    ln -sf /bin/busybox /usr/local/bin/httpd
    systemd-run --quiet --unit=old-exporter httpd -f -p 9187 -h /tmp
    eventually sh -c 'grep -q :23E3 /proc/net/tcp6 /proc/net/tcp'
    program exporter <<<'echo "listening on port 9187"; exec busybox httpd -f -p 9187'
    service exporter
    eventually has_failed exporter
}

redis_cannot_save() {
    local redis=(env REDISCLI_AUTH=Vq7requirepass4Zx redis-cli)
    chown root: /var/lib/redis
    "${redis[@]}" bgsave >/dev/null
    eventually grep -q 'Background saving error' /var/log/redis/redis-server.log
}

container_exits() {
    mkdir -p /opt/migrate
    echo 'echo "schema 41 is newer than this program"; exit 78' >/opt/migrate/run
    refused podman run --name migrate --network none --log-driver k8s-file -v /opt/migrate:/app localhost/busybox /bin/sh /app/run
    [ "$(podman wait migrate)" = 78 ]
}

half_installed() {
    mkdir -p /tmp/agent/DEBIAN
    printf '%s\n' 'Package: backup-agent' 'Version: 1.2.3.4-1' 'Architecture: all' 'Maintainer: none' \
        'Description: fails to configure' >/tmp/agent/DEBIAN/control
    install /bin/false /tmp/agent/DEBIAN/postinst
    dpkg-deb -Znone --build /tmp/agent /tmp/agent.deb >/dev/null
    refused dpkg --install /tmp/agent.deb
}

apparmor_denial() {
    cp /bin/cat /usr/local/bin/reporter
    echo 1 >/srv/quarterly.csv
    printf '%s\n' 'profile reporter /usr/local/bin/reporter {' '  /{usr/,}lib/** mr,' '  /etc/ld.so.cache r,' \
        '  /srv/monthly-*.csv r,' '}' >/etc/apparmor.d/usr.local.bin.reporter
    apparmor_parser /etc/apparmor.d/usr.local.bin.reporter
    refused reporter /srv/quarterly.csv
}

frozen_disk() {
    program archiver <<<'echo today >/srv/archive/index'
    fsfreeze --freeze /srv/archive
    sysctl -q kernel.hung_task_timeout_secs=5
    service archiver
    eventually kernel_said 'task archiver.* blocked for more than'
    sysctl -q kernel.hung_task_timeout_secs=0
}

missing_disk() {
    echo 'LABEL=backups-2019 /mnt/backups ext4 nofail,x-systemd.device-timeout=1 0 0' >>/etc/fstab
    systemctl daemon-reload
    refused systemctl start mnt-backups.mount
}

tasks_max() {
    program crawler <<<'for _ in {1..20}; do sleep infinity & done; wait'
    service crawler TasksMax=13
    eventually unit_said crawler 'Resource temporarily unavailable'
}

not_executable() {
    program nightly-report <<<true
    chmod -x /usr/local/bin/nightly-report
    service nightly-report
    eventually has_failed nightly-report
}

ssh_key_refused() {
    ssh-keygen -q -t ed25519 -N '' -C '' -f /root/login
    install -D -m 666 -o vkowalczyk /root/login.pub /home/vkowalczyk/.ssh/authorized_keys
    refused ssh -i /root/login -o BatchMode=yes -o StrictHostKeyChecking=no -o KexAlgorithms=curve25519-sha256 \
        vkowalczyk@localhost true
}

certificate_expired() {
    mkdir /tmp/ca
    cd /tmp/ca
    touch index
    printf '%s\n' '[ca]' default_ca=own '[own]' database=index new_certs_dir=. rand_serial=yes default_md=sha256 \
        policy=any '[any]' commonName=supplied >config
    openssl req -new -key /etc/nginx/shop.key -subj /CN=shop.larkspur-freight.example -out request
    openssl ca -batch -notext -config config -selfsign -keyfile /etc/nginx/shop.key -in request \
        -startdate 20200304050607Z -enddate 20210304050607Z -out /etc/nginx/shop.crt 2>/dev/null
}

cable_out() {
    ip link add lan1 type veth peer name port1 netns uplink
    ip link set lan1 up
}

snapshot_full() {
    lvcreate -q -y -L 16M -n orders data >/dev/null
    lvcreate -q -y -L 4M -s -n before-upgrade data/orders >/dev/null
    dd if=/dev/zero of=/dev/data/orders bs=1M count=6 oflag=direct status=none
    eventually kernel_said 'Invalidating snapshot'
}

chatty() {
    program chatty <<<"printf '<3>poll %s failed\n<6>poll %s\n<6>poll %s\n<6>poll %s\n<6>poll %s\n' {1..30000}"
    service chatty LogRateLimitIntervalSec=0 RemainAfterExit=yes
    eventually sh -c 'tail -n 200 /var/log/syslog | grep -q "poll 30000"'
}

declare -A started
for name; do
    "$name" &
    started[$name]=$!
done
status=0
for name; do
    wait "${started[$name]}" || {
        echo "$name did not happen" >&2
        status=1
    }
done
exit $status
