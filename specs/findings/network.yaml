name: findings-network
description: Links, the kernel's network tables, and TCP.

x-this-boot: &this-boot [kernel-log, journal, journal-errors, journal.kernel]

findings:
  - id: transmit-timeout
    level: error
    in: *this-boot
    match: '(?|NETDEV WATCHDOG: (?<interface>\S+) \(| (?<interface>\S+): (?:NETDEV WATCHDOG: CPU|Detected (?:Hardware|Tx) Unit Hang))'
    by: interface
    say: The network card ${interface} stopped sending
    advice: Traffic stops until the driver has reset it. Update the driver and firmware, and try it with TSO off (ethtool -K).
    examples:
      found:
        - "[ 70.0] NETDEV WATCHDOG: eth0 (r8169): transmit queue 0 timed out"
        - "[ 70.0] igb 0000:02:00.0 eno1: NETDEV WATCHDOG: CPU: 3: transmit queue 0 timed out 5120 ms"
        - "[ 70.0] e1000e 0000:00:1f.6 eno1: Detected Hardware Unit Hang:"

  - id: link-flapping
    level: warning
    in: *this-boot
    match: ' (?<interface>[\w.-]+):? (?:NIC )?Link is Down'
    by: interface
    min: 4
    say: The link of ${interface} went down ${count} times
    advice: Unless the machine slept or was unplugged, change the cable or transceiver, and read the switch's log for that port.
    examples:
      found:
        - |
          [ 70.0] e1000e 0000:00:1f.6 eno1: NIC Link is Down
          [ 80.0] e1000e: eno1 NIC Link is Down
          [ 90.0] r8169 0000:02:00.0 eno1: Link is Down
          [ 99.0] r8169 0000:02:00.0 eno1: Link is Down
      clear: ["[ 5.0] r8169 0000:02:00.0 enp2s0: Link is Down\n[ 8.0] r8169 0000:02:00.0 enp2s0: Link is Up - 1Gbps/Full"]

  - id: bond-member-down
    level: warning
    in: bonding
    match: '^MII Status: down'
    say: A bond, or one of its links, is down
    advice: The line above names the link. The bond has no spare until it is back.
    examples:
      found: ["Slave Interface: eno2\nMII Status: down"]
      clear: ["Slave Interface: eno2\nMII Status: up"]

  - id: conntrack-full
    level: error
    in: *this-boot
    match: 'nf_conntrack: table full(?: in netns \d+)?, dropping packet'
    say: The table of tracked connections was full, and packets were dropped
    advice: New connections fail at random. Raise net.netfilter.nf_conntrack_max, or exempt the busy traffic with a notrack rule.
    examples:
      found:
        - "[ 400.0] nf_conntrack: nf_conntrack: table full, dropping packet"
        - "[ 400.0] nf_conntrack: nf_conntrack: table full in netns 4026532315, dropping packet"

  - id: conntrack-nearly-full
    level: warning
    in: connection-tracking
    match: 'nf_conntrack_count:(?<used>\d+)'
    with:
      limit: {match: 'nf_conntrack_max:(\d+)'}
    if: used / limit >= 0.9
    say: The table of tracked connections holds ${used} of ${limit}
    advice: When it is full, new connections are dropped. Raise net.netfilter.nf_conntrack_max.
    examples:
      found: ["/proc/sys/net/netfilter/nf_conntrack_count:65001\n/proc/sys/net/netfilter/nf_conntrack_max:65536"]
      clear: ["/proc/sys/net/netfilter/nf_conntrack_count:120\n/proc/sys/net/netfilter/nf_conntrack_max:65536"]

  - id: neighbour-table-full
    level: error
    in: *this-boot
    match: '[Nn]eighbou?r table overflow'
    say: The table of neighbours (ARP) was full
    advice: Some hosts on the local network cannot be reached. Raise gc_thresh2 and gc_thresh3 under net.ipv4.neigh.default, and for IPv6.
    examples:
      found:
        - "[ 400.0] neighbour: arp_cache: neighbor table overflow!"
        - "[ 400.0] ipv4: Neighbour table overflow."

  - id: listen-queue-full
    level: warning
    in: *this-boot
    match: 'Possible SYN flooding on port (?:\S*:)?(?<port>\d+)\.'
    by: port
    say: Connections to port ${port} came faster than its service took them
    advice: This is more often a stalled service than an attack. Check the service first, then its backlog and net.core.somaxconn.
    examples:
      found:
        - "[ 400.0] TCP: request_sock_TCP: Possible SYN flooding on port 8080. Sending cookies.  Check SNMP counters."
        - "[ 400.0] TCP: request_sock_TCP: Possible SYN flooding on port 0.0.0.0:8080. Sending cookies."

  - id: tcp-memory-full
    level: warning
    in: *this-boot
    match: 'TCP: (?:out of memory -- consider tuning tcp_mem|too many orphaned sockets)'
    say: TCP reached its limit of memory or of orphaned sockets
    advice: Look in SOCKETS for long queues, which mean a program that does not read or close its connections.
    examples:
      found: ["[ 400.0] TCP: out of memory -- consider tuning tcp_mem"]

  - id: tcp-retransmits
    level: warning
    in: protocol-counters
    match: '^Tcp: (?:-?\d+ ){10}(?<sent>\d+) (?<again>\d+) '
    if: sent > 100000 and again / sent > 0.05
    say: TCP had to send ${again} of ${sent} segments again
    advice: Packets are lost on the way. Check the errors and drops in NETWORK INTERFACES, then the path to the busiest peers.
    examples:
      found: ["Tcp: 1 200 120000 -1 9120 4410 12 40 18 2104410 1900233 171020 0 310 0"]
      clear:
        - "Tcp: 1 200 120000 -1 9120 4410 12 40 18 2104410 1900233 2210 0 310 0"
        - "Tcp: 1 200 120000 -1 9 4 0 0 1 210 190 40 0 3 0"

  - id: duplicate-address
    level: warning
    in: *this-boot
    match: ' (?<interface>\S+): IPv6 duplicate address (?<address>\S+) '
    by: interface
    say: Another machine uses the address ${address} of ${interface}
    advice: The kernel does not use that address. Look for a cloned machine, or a loop that sends its own packets back.
    examples:
      found: ["[ 9.0] IPv6: eth0: IPv6 duplicate address 2001:db8::7 used by 52:54:00:12:34:56 detected!"]

  - id: bridge-loop
    level: warning
    in: *this-boot
    match: ' (?<bridge>\S+): received packet on (?<port>\S+) with own address as source address'
    by: bridge
    min: 2
    say: The bridge ${bridge} gets its own packets back on ${port}
    advice: There is a loop in the network, or the switch does not treat the links of a bond as one.
    examples:
      found:
        - |
          [ 9.0] br0: received packet on bond0 with own address as source address (addr:52:54:00:12:34:56, vlan:0)
          [ 9.5] br0: received packet on bond0 with own address as source address (addr:52:54:00:12:34:56, vlan:0)

  - id: name-resolution-failing
    level: warning
    in: [journal, journal-errors, journal.units]
    match: 'Temporary failure (?:in name resolution|resolving )'
    min: 3
    say: Host names could not be resolved, ${count} times
    advice: A few at boot are normal. Otherwise check the servers in NAME RESOLUTION, the route to them, and the firewall for port 53.
    examples:
      found:
        - |
          Mar 03 04:11:52 web1 acme[702]: db.example.com: Temporary failure in name resolution
          Mar 03 04:11:57 web1 acme[702]: db.example.com: Temporary failure in name resolution
          Mar 03 04:12:02 web1 apt.systemd.daily[811]: Temporary failure resolving 'mirror.example.com'

  # Bridges of containers and spare wireless cards are like this on working machines.
  - id: no-carrier
    level: note
    in: network-interfaces
    match: '^\d+: (?<interface>[^:@ ]+)\S*: <NO-CARRIER,[^>]*\bUP\b'
    except: '^\d+: (?:docker|virbr|br-|lxcbr|lxdbr|podman|cni|wl|p2p)'
    by: interface
    say: ${interface} is switched on, but has no link
    advice: If it should be in use, check its cable and the port at the other end.
    examples:
      found: ["3: eno2: <NO-CARRIER,BROADCAST,MULTICAST,UP> mtu 1500 qdisc mq state DOWN"]
      clear: ["4: docker0: <NO-CARRIER,BROADCAST,MULTICAST,UP> mtu 1500 qdisc noqueue state DOWN"]
