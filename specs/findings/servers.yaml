name: findings-servers
description: The commonest failures of web servers, databases and other daemons.

x-journal: &journal [journal, journal-errors, journal.units, systemd.troubled-logs]
x-nginx: &nginx [nginx.logs, journal, journal.units, systemd.troubled-logs]
x-apache: &apache [apache.logs, journal, journal.units, systemd.troubled-logs]
x-haproxy: &haproxy [haproxy.logs, journal, journal.units]
x-postgresql: &postgresql [postgresql.logs, journal, journal.units]
x-mysql: &mysql [mysql.logs, journal, journal.units]
x-redis: &redis [redis.logs, journal, journal.units]

findings:
  - id: nginx-bad-config
    level: error
    in: *nginx
    match: '\[emerg\] (?:\d+#\d+: )?(?<problem>.+) in (?<file>/\S+):(?<line>\d+)$'
    by: file
    say: "nginx rejected line ${line} of ${file}: ${problem}"
    advice: Mend the line and run nginx -t. An nginx that is already running keeps its old configuration, but will not start again.
    examples:
      found:
        - '2024/03/03 04:11:52 [emerg] 902#902: unknown directive "gzip_typs" in /etc/nginx/conf.d/shop.conf:3'
        - 'Mar 03 04:11:52.101 web1 nginx[902]: nginx: [emerg] unexpected "}" in /etc/nginx/nginx.conf:41'

  - id: nginx-upstream-failing
    level: warning
    in: *nginx
    match: '(?<problem>no live upstreams|upstream timed out|connect\(\) (?:to \S+ )?failed \([^)]+\)).* upstream: "\w+://(?<upstream>unix:[^:"]+|[^/"]+)'
    by: upstream
    min: 3
    say: "nginx could not use its upstream ${upstream}, ${count} times: ${problem}"
    advice: Its clients got 502 or 504. The fault is in the service behind nginx, so check that it runs and listens there.
    examples:
      found:
        - |
          2024/03/03 04:11:52 [error] 902#902: *1 connect() failed (111: Connection refused) while connecting to upstream, client: 192.0.2.9, upstream: "http://127.0.0.1:8080/"
          2024/03/03 04:11:53 [error] 902#902: *2 connect() failed (111: Connection refused) while connecting to upstream, client: 192.0.2.9, upstream: "http://127.0.0.1:8080/a"
          2024/03/03 04:12:53 [error] 902#902: *3 upstream timed out (110: Connection timed out) while reading response header from upstream, client: 192.0.2.9, upstream: "http://127.0.0.1:8080/b"

  - id: nginx-connections-full
    level: warning
    in: *nginx
    match: ' (?<limit>\d+) worker_connections are not enough'
    say: nginx used all ${limit} connections of a worker
    advice: A slow upstream makes them pile up, and each proxied request takes two. Raise worker_connections and worker_rlimit_nofile together.
    examples:
      found: ["2024/03/03 04:11:52 [alert] 902#902: 768 worker_connections are not enough"]

  - id: apache-bad-config
    level: error
    in: *apache
    match: 'Syntax error on line (?<line>\d+) of (?<file>/[^:]+):'
    by: file
    say: Apache rejected line ${line} of ${file}
    advice: The next line of the log says why. "Invalid command" often means a module that is not enabled. Test with apachectl configtest.
    examples:
      found: ["Mar 03 04:11:52.101 web1 apachectl[902]: AH00526: Syntax error on line 12 of /etc/apache2/sites-enabled/shop.conf:"]

  - id: apache-workers-full
    level: warning
    in: *apache
    match: 'server reached MaxRequestWorkers setting|scoreboard is full, not at MaxRequestWorkers'
    say: All of Apache's workers were busy
    advice: New requests had to wait. Look for a slow backend first, and raise MaxRequestWorkers only if the memory allows it.
    examples:
      found: ["[Sun Mar 03 04:11:52.101 2024] [mpm_event:error] [pid 902] AH00484: server reached MaxRequestWorkers setting, consider raising the MaxRequestWorkers setting"]

  - id: haproxy-backend-down
    level: error
    in: *haproxy
    match: "(?:backend|proxy) '?(?<backend>[^ ']+)'? has no server available!"
    by: backend
    say: HAProxy had no server left in ${backend}
    advice: Its clients got 503. The "is DOWN" lines above give the result of each health check, and a later "is UP" the recovery.
    examples:
      found:
        - "Mar 03 04:11:52.101 lb1 haproxy[902]: backend shop has no server available!"
        - "Mar 03 04:11:52.101 lb1 haproxy[902]: [ALERT]    (902) : backend 'shop' has no server available!"

  - id: postgresql-client-refused
    level: warning
    in: *postgresql
    match: '(?:pg_hba\.conf rejects (?:replication )?connection for|no pg_hba\.conf entry for(?: replication connection from)?) host "(?<host>[^"]*)", user "(?<user>[^"]*)"'
    by: user
    say: pg_hba.conf keeps the user ${user} at ${host} out of PostgreSQL
    advice: The first line that matches decides, so look for a "reject" above the one that should let it in. Reload after a change.
    examples:
      found:
        - '2024-03-03 04:11:52 UTC [902] FATAL:  pg_hba.conf rejects connection for host "127.0.0.1", user "shop", database "shop", no encryption'
        - '2024-03-03 04:11:52 UTC [902] FATAL:  no pg_hba.conf entry for host "192.0.2.9", user "shop", database "shop", SSL encryption'

  - id: postgresql-connections-full
    level: error
    in: *postgresql
    match: 'FATAL: +(?:sorry, too many clients already|remaining connection slots are reserved)'
    say: PostgreSQL turned clients away, because all its connections were in use
    advice: PROCESS TREE shows each connection and its state. Many that are "idle in transaction" mean a leak; otherwise add a pool.
    examples:
      found:
        - "2024-03-03 04:11:52 UTC [902] FATAL:  sorry, too many clients already"
        - "2024-03-03 04:11:52 UTC [902] FATAL:  remaining connection slots are reserved for non-replication superuser connections"

  - id: postgresql-crashed
    level: error
    in: *postgresql
    match: '(?<what>PANIC: +.+|\(PID \d+\) was terminated by signal \d+.*)'
    say: "PostgreSQL crashed and dropped every connection: ${what}"
    advice: Signal 9 is nearly always the OOM killer. If the disk is full, make room, but never by deleting files in pg_wal.
    examples:
      found:
        - "2024-03-03 04:11:52 UTC [700] LOG:  server process (PID 902) was terminated by signal 9: Killed"
        - '2024-03-03 04:11:52 UTC [902] PANIC:  could not write to file "pg_wal/xlogtemp.902": No space left on device'

  - id: postgresql-corrupt
    level: error
    in: *postgresql
    match: 'invalid page in block \d+ of relation "?(?<relation>[\w/.]+)'
    say: PostgreSQL read a damaged page in ${relation}
    advice: Copy the whole data folder before any repair, and check the disk. An index can be rebuilt; a table needs the backup.
    examples:
      found: ["2024-03-03 04:11:52 UTC [902] ERROR:  invalid page in block 41 of relation base/16384/16402"]

  - id: postgresql-wraparound
    level: error
    in: *postgresql
    match: 'must be vacuumed within \d+ transactions|to avoid wraparound data loss'
    say: PostgreSQL is running out of transaction ids, and then stops taking writes
    advice: End what holds vacuum back, which is an old transaction, a prepared one or a stale replication slot. Then run VACUUM.
    examples:
      found: ['2024-03-03 04:11:52 UTC [902] WARNING:  database "shop" must be vacuumed within 10985967 transactions']

  - id: postgresql-archive-failing
    level: warning
    in: *postgresql
    match: 'archive command failed with exit code (?<status>\d+)'
    say: PostgreSQL could not archive its WAL (exit code ${status})
    advice: The backups have a gap, and pg_wal grows until the command works. The line above has the command's own error.
    examples:
      found: ["2024-03-03 04:11:52 UTC [902] LOG:  archive command failed with exit code 1"]

  - id: mysql-connections-full
    level: error
    in: *mysql
    match: '\[Warning\] .*Too many connections'
    say: MySQL or MariaDB turned clients away, because all its connections were in use
    advice: Look for a slow query or a lock that makes them pile up, before you raise max_connections.
    examples:
      found: ["2024-03-03  4:11:52 0 [Warning] Aborted connection 0 to db: 'unconnected' user: 'unauthenticated' host: 'connecting host' (Too many connections)"]

  - id: mysql-corrupt
    level: error
    in: *mysql
    match: 'Database page corruption on disk|Unable to apply log to corrupted page|is marked as crashed and (?:should be repaired|last)'
    say: MySQL or MariaDB found a damaged table
    advice: Copy the data folder first, and check the disk. REPAIR TABLE mends MyISAM and Aria; InnoDB needs a dump or the backup.
    examples:
      found:
        - "2024-03-03  4:11:52 7 [ERROR] mariadbd: Table './shop/carts' is marked as crashed and should be repaired"
        - "2024-03-03  4:11:52 0 [ERROR] InnoDB: Unable to apply log to corrupted page 3 in file ./shop/orders.ibd"
        - "2024-03-03T04:11:52Z 0 [ERROR] InnoDB: Database page corruption on disk or a failed file read of page [page id: space=9, page number=3]."

  - id: mysql-crashed
    level: error
    in: *mysql
    match: '(?:mysqld|mariadbd) got signal (?<signal>\d+)'
    say: MySQL or MariaDB crashed with signal ${signal}
    advice: The stack and the query follow this line. With signal 6, the assertion just above it is the cause.
    examples:
      found:
        - "240303  4:11:52 [ERROR] mysqld got signal 11 ;"
        - "240303  4:11:52 [ERROR] /usr/sbin/mariadbd got signal 6 ;"

  - id: redis-cannot-save
    level: error
    in: *redis
    match: "# (?:Failed opening the (?:temp )?RDB file .* for saving|Write error saving DB on disk[^:]*|Can't save in background): (?<error>.+)"
    say: "Redis could not save its data: ${error}"
    advice: By default it refuses all writes until a save works. Check the owner and free space of its folder, or vm.overcommit_memory if the fork failed.
    examples:
      found:
        - "902:C 03 Mar 2024 04:11:52.101 # Failed opening the temp RDB file temp-902.rdb (in server root dir /var/lib/redis) for saving: Permission denied"
        - "700:M 03 Mar 2024 04:11:52.101 # Can't save in background: fork: Cannot allocate memory"

  - id: sshd-bad-config
    level: error
    in: *journal
    match: 'sshd\[\d+\]: (?<file>/\S+): line (?<line>\d+): Bad configuration option: (?<option>\S+)'
    say: sshd rejected ${option} on line ${line} of ${file}
    advice: Keep your session open, since sshd will not start again. Mend the line and run sshd -t.
    examples:
      found: ["Mar 03 04:11:52.101 web1 sshd[902]: /etc/ssh/sshd_config: line 34: Bad configuration option: PermitRootLogn"]

  - id: sshd-key-refused
    level: warning
    in: *journal
    match: 'Authentication refused: bad ownership or modes for (?:file|directory) (?<path>.+)'
    by: path
    say: sshd ignores a user's keys, because others can write to ${path}
    advice: The home folder, .ssh and authorized_keys must belong to the user or root, and be writable by nobody else.
    examples:
      found: ["Mar 03 04:11:52.101 web1 sshd[902]: Authentication refused: bad ownership or modes for directory /home/deploy"]

  - id: sshd-throttling
    level: note
    in: *journal
    match: 'beginning MaxStartups throttling'
    say: sshd dropped connections, because too many were waiting to log in
    advice: Scanners or parallel automation cause this, and real logins then fail at random. Limit who can connect, or raise MaxStartups.
    examples:
      found: ["Mar 03 04:11:52.101 web1 sshd[700]: error: beginning MaxStartups throttling"]

  - id: crontab-ignored
    level: warning
    in: *journal
    match: 'cron\[\d+\]: \((?<table>[^)]+)\) (?:ERROR \((?=.*this crontab file will be ignored)|(?=INSECURE MODE|WRONG FILE OWNER))(?<problem>[^,(]*[^,( ])'
    by: table
    say: cron ignores the table ${table} (${problem})
    advice: None of its jobs run. It must belong to its user, be writable by nobody else, have no bad line, and end with a newline.
    examples:
      found:
        - "Mar 03 04:11:01.101 web1 cron[402]: (*system*backup) ERROR (Syntax error, this crontab file will be ignored)"
        - "Mar 03 04:11:01.101 web1 cron[402]: (*system*backup) INSECURE MODE (group/other writable) (/etc/cron.d/backup)"

  - id: libvirt-guest-crashed
    level: warning
    in: libvirt.logs
    match: 'shutting down, reason=(?<reason>crashed|failed)'
    say: A virtual machine ${reason}
    advice: The log's name is the guest's, and QEMU's own error is just above. If there is none, look for an OOM kill at that time.
    examples:
      found: ["2024-03-03 04:11:52.101+0000: shutting down, reason=crashed"]
      clear: ["2024-03-03 04:11:52.101+0000: shutting down, reason=shutdown"]

  - id: cloud-init-failed
    level: warning
    in: cloud-init.logs
    match: '\[WARNING\]: Running module (?<module>[\w-]+) .*failed'
    by: module
    say: cloud-init's module ${module} failed
    advice: The machine may be only partly set up. cloud-init-output.log has the output of its commands.
    examples:
      found: ["2024-03-03 04:11:52,101 - util.py[WARNING]: Running module scripts-user (<module 'cloudinit.config.cc_scripts_user'>) failed"]

  - id: certificate-rejected
    level: warning
    in: [journal, journal-errors, journal.units, nginx.logs]
    match: 'certificate has expired'
    say: A TLS connection failed, because a certificate has expired
    advice: The line names the program. Check this machine's clock, then the dates of the whole chain, and why the renewal did not run.
    examples:
      found: ["Mar 03 04:11:52.101 web1 acme[902]: curl: (60) SSL certificate problem: certificate has expired"]

  - id: certificate-expired
    level: error
    in: certificates.expiry
    match: '^EXPIRED: (?<file>.+)'
    by: file
    say: The certificate ${file} has expired
    advice: Clients refuse to connect. Renew it and reload the server, then find out why the renewal did not run.
    examples:
      found: ["notAfter=Mar  4 05:06:07 2021 GMT\nEXPIRED: /etc/nginx/shop.crt"]
      clear: ["notAfter=Mar  4 05:06:07 2091 GMT"]

  - id: certificate-expiring
    level: warning
    in: certificates.expiry
    match: '^EXPIRES SOON: (?<file>.+)'
    by: file
    say: The certificate ${file} expires within a week
    advice: Unless it is meant to be this short-lived, its renewal has stopped working. Look for its timer in TIMERS.
    examples:
      found: ["EXPIRES SOON: /etc/nginx/shop.crt"]
