name: findings-services
description: Units, processes and containers that fail or reach a limit.

x-journal: &journal [journal, journal-errors, journal.units, journal.systemd-errors, systemd.troubled-logs]
x-this-boot: &this-boot [kernel-log, journal, journal-errors, journal.kernel]
# Among a unit's last lines, the first complaint of a program that has the unit's name. It starts with ": ".
x-complaint: &complaint
  in: systemd.troubled-logs
  match: ' ${name}\[\d+\]((?=.*(?i:error|fatal|fail|emerg|denied|no such|cannot|unable|unavailable|in use|refused|invalid)): .{1,140})'

findings:
  - id: unit-failed
    level: error
    in: failed-units
    match: '(?<unit>(?<name>[\w:@\\][\w:@\\.-]*)\.(?:service|mount|automount|socket|swap|timer|path)) +\S+ +failed +failed'
    by: unit
    with:
      complaint: *complaint
      result: {in: [systemd.troubled-logs, journal], match: " ${unit}: Failed with result '([\\w-]+)'"}
    say: ${unit} has failed (${result:-see its log})${complaint}
    advice: UNITS IN TROUBLE shows how it ended, with its unit file and drop-ins. LAST LINES OF UNITS IN TROUBLE has its log.
    examples:
      found:
        - "● acme-api.service loaded failed failed The Acme API"
        - "* mnt-backups.mount loaded failed failed /mnt/backups"
      clear: ["0 loaded units listed."]

  # Such a unit never reaches "failed" if it waits long enough between its starts. One that takes a
  # while to crash is nearly always "active".
  - id: unit-restarting
    level: error
    in: [systemd.services, units]
    match: '(?<unit>(?<name>[\w:@\\][\w:@\\.-]*)\.service) (?:ActiveState=(?:de)?activating |ActiveState=active .* SecondsActive=[1-5]?\d$| *loaded +activating +auto-restart)'
    except: 'getty.* ActiveState=active '
    by: unit
    with:
      complaint: *complaint
      restarts:
        in: [systemd.services, journal]
        match: '(?:^Id=${unit} .* NRestarts=| ${unit}: Scheduled restart job, restart counter is at )([5-9]|\d\d+)'
    if: restarts >= 5
    say: ${unit} keeps restarting${complaint}
    advice: >-
      Check what changed in its unit file and drop-ins, which UNITS IN TROUBLE shows. LAST LINES OF
      UNITS IN TROUBLE has its log.
    examples:
      found:
        - "Id=billing.service ActiveState=activating SubState=auto-restart Result=exit-code NRestarts=37 ExecMainStatus=1"
        - "Id=billing.service ActiveState=active SubState=running Result=success NRestarts=37 SecondsActive=59"
        - |
          billing.service loaded activating auto-restart Billing
          Mar 03 04:11:52.101 web1 systemd[1]: billing.service: Scheduled restart job, restart counter is at 6.
      clear:
        - "Id=billing.service ActiveState=activating SubState=start Result=success NRestarts=0 ExecMainStatus=0"
        - "Id=billing.service ActiveState=active SubState=running Result=success NRestarts=37 ExecMainStatus=0"
        - "Id=billing.service ActiveState=active SubState=running Result=success NRestarts=37 SecondsActive=60"
        - "Id=billing.service ActiveState=active SubState=running Result=success NRestarts=1 SecondsActive=2"
        - "Id=getty@tty1.service ActiveState=active SubState=running Result=success NRestarts=9 SecondsActive=2"

  # Working hosts have units that looped for a while, until what they needed was there.
  - id: unit-restarted
    level: warning
    in: systemd.services
    match: '^Id=(?<unit>\S+) ActiveState=active .* NRestarts=(?<restarts>\d+)'
    # A login prompt is restarted after each logout.
    except: 'getty|SecondsActive=[1-5]?\d$'
    by: unit
    if: restarts >= 5
    say: ${unit} runs now, but systemd has had to restart it ${restarts} times
    advice: LAST LINES OF UNITS IN TROUBLE shows when and how it last ended. If that was long ago, it has settled.
    examples:
      found:
        - "Id=billing.service ActiveState=active SubState=running Result=success NRestarts=37 ExecMainStatus=0"
        - "Id=billing.service ActiveState=active SubState=running Result=success NRestarts=37 SecondsActive=60"
      clear:
        - "Id=billing.service ActiveState=active SubState=running Result=success NRestarts=37 SecondsActive=59"
        - "Id=billing.service ActiveState=active SubState=running Result=success NRestarts=1 ExecMainStatus=0"
        - "Id=getty@tty1.service ActiveState=active SubState=running Result=success NRestarts=9 ExecMainStatus=0"

  - id: unit-cannot-start
    level: error
    in: *journal
    match: '\]: (?<unit>\S+): Failed at step (?<step>[A-Z_]+) spawning (?<program>[^:]+): (?<error>.+)'
    by: unit
    say: "systemd could not start ${program} for ${unit}: ${error}"
    advice: >-
      The program never ran; it failed at the step ${step}. For EXEC, check the file's path, mode
      and first line. USER, CHDIR and NAMESPACE mean a user or folder in the unit that does not exist.
    examples:
      found: ["Mar 03 04:11:52.101 web1 (report)[902]: report.service: Failed at step EXEC spawning /usr/local/bin/report: Permission denied"]

  - id: unit-hung
    level: warning
    in: *journal
    match: "systemd\\[1\\]: (?<unit>\\S+): (?<how>Watchdog timeout|start(?:-pre|-post)? operation timed out|State '[\\w-]+' timed out)"
    by: unit
    say: systemd ended ${unit} because it hung (${how})
    advice: Its last lines show what it was waiting for. If it is only slow, raise its timeout.
    examples:
      found:
        - "Mar 03 04:11:52.101 web1 systemd[1]: acme.service: Watchdog timeout (limit 30s)!"
        - "Mar 03 04:11:52.101 web1 systemd[1]: acme.service: start operation timed out. Terminating."
        - "Mar 03 04:11:52.101 web1 systemd[1]: acme.service: State 'stop-sigterm' timed out. Killing."

  - id: unit-job-running
    level: note
    in: pending-jobs
    match: '^ *\d+ (?<unit>\S+) +(?<job>start|stop|restart|reload) +running'
    by: unit
    say: systemd is still waiting for ${unit} to ${job}
    advice: If this lasts, the jobs that are listed as waiting are stuck behind it.
    examples:
      found: ["112 acme.service      start running"]
      clear: ["  1 multi-user.target start waiting", "No jobs running."]

  - id: device-never-appeared
    level: error
    in: *journal
    match: 'systemd\[1\]: Timed out waiting for device (?:\S+\.device - )?(?<device>.+)\.$'
    by: device
    say: The device ${device} never appeared
    advice: What needs it was not mounted or started. Compare FSTAB and crypttab with BLOCK DEVICES; a label or UUID may have changed.
    examples:
      found:
        - 'Mar 03 04:11:52.101 web1 systemd[1]: Timed out waiting for device dev-disk-by\x2dlabel-backups.device - /dev/disk/by-label/backups.'
        - "Mar 03 04:11:52.101 web1 systemd[1]: Timed out waiting for device /dev/sdb1."

  - id: ordering-cycle
    level: warning
    in: *journal
    match: 'Job (?<unit>\S+)/\w+ deleted to break ordering cycle'
    by: unit
    say: systemd left out ${unit} to break a cycle in the order of units
    advice: The lines above list the cycle. Another unit may be dropped at the next boot, so mend the After= or Before= that was added last.
    examples:
      found: ["Mar 03 04:11:52.101 web1 systemd[1]: sysinit.target: Job local-fs.target/start deleted to break ordering cycle starting with sysinit.target/start"]

  - id: unit-setting-ignored
    level: warning
    in: *journal
    match: "systemd\\[1\\]: (?<file>/etc/\\S+):(?<line>\\d+): Unknown (?:key name|key|lvalue|section) '(?<key>[^']+)'"
    by: file
    say: systemd ignores ${key} on line ${line} of ${file}
    advice: It is misspelt, in the wrong section, or too new for this systemd. The unit runs without it.
    examples:
      found:
        - "Mar 03 04:11:52.101 web1 systemd[1]: /etc/systemd/system/acme.service:7: Unknown key 'Restrat' in section [Service], ignoring."
        - "Mar 03 04:11:52.101 web1 systemd[1]: /etc/systemd/system/acme.service:7: Unknown key name 'Restrat' in section 'Service', ignoring."

  - id: program-crashed
    level: warning
    in: [kernel-log, journal, journal-errors, journal.kernel, journal.units]
    match: '(?|(?:\] |kernel: )(?<program>[^\[\] ]+)\[\d+\]: segfault at |traps: (?<program>[^\[]+)\[\d+\] (?:general protection|trap (?:invalid opcode|divide error))|\]: Process \d+ \((?<program>.+)\) of user \d+ dumped core)'
    by: program
    say: ${program} crashed
    advice: BACKTRACES has its command line and stack, if systemd-coredump caught it. Check whether it or a library was updated just before.
    examples:
      found:
        - "<6>[ 50.2] thumbnailer[811]: segfault at 7ffc1e0 ip 000055d0 sp 00007ffc error 6 in bash[55d0+c1000]"
        - "<6>[ 50.2] traps: acme[811] general protection fault ip:7f3a2c sp:7ffd10 error:0 in libc.so.6[7f3a00+155000]"
        - "Mar 03 04:11:52.101 web1 systemd-coredump[820]: Process 811 (acme) of user 0 dumped core."

  - id: address-in-use
    level: warning
    in: *journal
    match: ' (?<program>[\w.@-]+)\[\d+\]: .*[Aa]ddress already in use'
    by: program
    say: ${program} could not listen, because its port is taken
    advice: SOCKETS shows which process has the port. It is often an older copy that was started by hand.
    examples:
      found: ["Mar 03 04:11:52.101 web1 exporter[902]: httpd: bind: Address already in use"]

  - id: too-many-open-files
    level: warning
    in: *journal
    match: ' (?<program>[\w.@-]+)\[\d+\]: .*[Tt]oo many open files'
    by: program
    say: ${program} failed with "Too many open files"
    advice: >-
      LIST OF OPEN FILES shows what it holds. Many alike mean a leak; otherwise raise LimitNOFILE.
      From inotify, the same words mean fs.inotify.max_user_instances.
    examples:
      found: ["Mar 03 04:11:52.101 web1 gateway[902]: accept: Too many open files"]

  - id: open-files-at-limit
    level: error
    in: processes.limits
    match: '^ *(?<pid>\d+) +(?<open>\d+) +(?<limit>\d+) +\d+ +\S+ +\S+ +\S+ +(?<process>\S+)'
    by: process
    # A sandbox sets its limit below what it already holds, on purpose.
    if: limit > 16 and open / limit >= 0.95 and open <= limit
    say: ${process} (pid ${pid}) has ${open} files open, and its limit is ${limit}
    advice: It cannot open files or take connections. LIST OF OPEN FILES shows what it holds. Many alike mean a leak; otherwise raise LimitNOFILE.
    examples:
      found: ["  902   137   137   1   5797  666   0 gateway /system.slice/gateway.service"]
      clear:
        - "  902    12  1024   1   5797  666   0 gateway /system.slice/gateway.service"
        - "  910     5     1   1      0  666   0 sshd /system.slice/ssh.service"

  - id: task-limit-reached
    level: error
    in: *this-boot
    match: 'cgroup: fork rejected by pids controller in (?<cgroup>\S+)'
    by: cgroup
    say: ${cgroup} reached its limit of processes and threads
    advice: Its programs fail with "Resource temporarily unavailable". Look for a leak in PROCESS TREE, or raise TasksMax.
    examples:
      found: ["<6>[ 90.1] cgroup: fork rejected by pids controller in /system.slice/crawler.service"]

  - id: deleted-file-open
    level: warning
    in: processes.deleted-files
    match: '^ *(?<bytes>\d+) +(?<pid>\d+) +(?<fd>\d+) +(?<process>\S+) +(?<path>(?<folder>/.*)/[^/]*?)(?: \(deleted\))?$'
    except: ' /(?:memfd:|dev/shm/|SYSV)'
    by: path
    if: bytes >= 1000000000
    say: ${process} (pid ${pid}) keeps ${bytes|B} in the deleted file ${path}
    advice: The space comes back when the process closes the file, so restart it. If the file is a log, its rotation does not tell the process to reopen it.
    examples:
      found: ["8589934592 702 3 acme /var/log/acme/debug.log"]
      clear: ["4096 702 3 acme /tmp/lock", "8589934592 702 3 qemu /memfd:guest"]

  - id: container-failed
    level: warning
    in: [docker.exited, podman.exited]
    match: '^/?(?<container>\S+) status=(?:exited|dead|restarting) exit=(?<status>[1-9]\d*) oom=false'
    # These come from SIGINT, SIGKILL and SIGTERM, which is how containers are stopped.
    except: 'status=exited exit=(?:130|137|143) '
    by: container
    say: The container ${container} ended with status ${status}
    advice: The report has the last lines of each stopped container. 126 and 127 mean that its command could not be run, and 139 a segfault.
    examples:
      found: ["/migrate status=exited exit=78 oom=false restarts=0"]
      clear: ["web status=exited exit=143 oom=false restarts=0", "web status=running exit=0 oom=false restarts=0"]

  - id: container-oom-killed
    level: error
    in: [docker.exited, podman.exited]
    match: '^/?(?<container>\S+) status=\w+ exit=\d+ oom=true'
    by: container
    say: The container ${container} was killed for lack of memory
    advice: The line gives its limit in bytes. Raise it, or tell the program inside how much it may use.
    examples:
      found: ["/api status=exited exit=137 oom=true restarts=3 memory=268435456"]

  - id: pod-crash-loop
    level: warning
    in: [journal, journal-errors, journal.units]
    match: 'CrashLoopBackOff: .*restarting failed container=(?<container>\S+) pod=(?<pod>[\w.-]+)'
    by: pod
    say: The container ${container} of the pod ${pod} keeps crashing
    advice: LAST LINES OF STOPPED KUBERNETES CONTAINERS shows why it ends. A failing liveness probe looks the same.
    examples:
      found: ['Mar 03 04:11:52.101 node1 kubelet[902]: E0303 "Error syncing pod, skipping" err="failed to \"StartContainer\" for \"api\" with CrashLoopBackOff: \"back-off 5m0s restarting failed container=api pod=api-7d9c_shop(5f1e)\""']
