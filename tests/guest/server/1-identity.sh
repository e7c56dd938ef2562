#!/bin/bash
# Names and addresses that occur nowhere else, so that a test can look for them. The network is a
# veth pair to a namespace in the guest itself, which has the time server.

echo '10.83.41.7 marmot-db7.larkspur-freight.example marmot-db7' >>/etc/hosts
echo '10.83.41.1 ntp1.larkspur-freight.example' >>/etc/hosts
echo 'search larkspur-freight.example' >/etc/resolv.conf
useradd -m -s /bin/bash -G sudo oyelaran
useradd -m -s /bin/bash vkowalczyk

cat >/etc/systemd/system/uplink.service <<'END'
[Unit]
Description=The other end of the network
Before=systemd-networkd.service chrony.service

[Service]
ExecStartPre=/bin/sh -ec 'ip netns add uplink; \
    ip link add lan0 address 52:54:00:a7:3c:91 type veth peer name port0 address 52:54:00:5e:d2:48 netns uplink; \
    ip -n uplink address add 10.83.41.1/24 dev port0; ip -n uplink link set port0 up'
ExecStartPre=/usr/bin/install -d -o _chrony -g _chrony -m 750 /run/chrony
ExecStart=/usr/sbin/ip netns exec uplink /usr/sbin/chronyd -n -x -u root -f /etc/chrony/uplink.conf

[Install]
WantedBy=multi-user.target
END
printf '%s\n' 'local stratum 3' allow 'cmdport 0' 'bindcmdaddress /' 'pidfile /run/chrony/uplink.pid' \
    >/etc/chrony/uplink.conf
sed -i '/^pool /d' /etc/chrony/chrony.conf
echo 'server ntp1.larkspur-freight.example iburst minpoll 0 maxpoll 2' >>/etc/chrony/chrony.conf

cat >/etc/systemd/network/lan0.network <<'END'
[Match]
Name=lan0

[Network]
Address=10.83.41.7/24
Address=203.0.113.77/28
Address=2001:db8:7a31:4c::7/64
IPv6AcceptRA=no
END
cat >/etc/nftables.conf <<'END'
flush ruleset
table inet filter {
    chain input { type filter hook input priority filter; ip saddr 198.51.100.23 counter drop; }
    chain output { type filter hook output priority filter; }
}
END
systemctl --quiet --no-reload enable uplink systemd-networkd nftables
systemctl --quiet --no-reload disable systemd-networkd-wait-online
