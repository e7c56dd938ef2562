#!/bin/bash
# Prints the state of the guest that a run must leave as it is, a fact a line.

cut -d ' ' -f 1 /proc/modules | sed 's/^/module /'
sed 's/^/mount /' /proc/mounts
systemctl list-units --plain --no-legend --type=service,socket,mount --state=active,activating,failed |
    awk '{ print "unit", $1, $3, $4 }'
# The services write their own logs and data all the time, and the journal has a stream for each client.
find / /run /dev/shm -xdev \( -path /usr -o -path /run/systemd/journal -o -path /var/lib/postgresql \
    -o -path /var/log/journal -o -path /run/systemd/netif -o -path /var/lib/chrony \) -prune \
    -o \( -type d -o -path '/var/log/*' \) -printf 'file %p %m %U\n' -o -printf 'file %p %m %U %s %T@\n'
