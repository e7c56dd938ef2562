name: findings-android
description: What is wrong with an Android device.
extends: [findings-kernel, findings-memory, findings-storage, findings-hardware, findings-collection]

# init writes to the kernel's log, which logd may copy.
x-init-logs: &init-logs [kernel-log, kernel-logs-in-logd, system-log]

# Healthy phones have apps that crash, so only the system's own failures are errors.
findings:
  - id: system-server-crash
    level: error
    in: [system-log, last-logcat]
    match: 'FATAL EXCEPTION IN SYSTEM PROCESS: (?<thread>[^\r]+)'
    say: system_server crashed in its thread ${thread}, and Android restarted
    advice: 'The exception follows this line; its last "Caused by" is the cause. The DeadSystemExceptions of apps only follow from it.'
    examples:
      found: ["06-04 10:48:38.750  1000  1756  1756 E AndroidRuntime: *** FATAL EXCEPTION IN SYSTEM PROCESS: main"]
      clear: ["06-04 10:48:38.750 10088  4120  4120 E AndroidRuntime: FATAL EXCEPTION: main"]

  - id: system-server-crash-earlier
    level: warning
    in: [dropbox, dropbox-system-server-crashes]
    match: '^(?<when>\d{4}-\d\d-\d\d \S+) (?<kind>system_server_(?:crash|native_crash|watchdog)) \('
    by: kind
    say: system_server went down on ${when} (${kind} in DropBox)
    advice: To the user this looks like a quick reboot. The record has the stack, even where the logs no longer reach back.
    examples:
      found: ["2024-03-03 04:11:52 system_server_crash (text, 2210 bytes)"]
      clear: ["2024-03-03 04:11:52 system_server_wtf (text, 1358 bytes)"]

  - id: system-watchdog
    level: error
    in: [system-log, last-logcat]
    match: 'WATCHDOG KILLING SYSTEM PROCESS: (?<cause>[^\r]+)'
    say: "The watchdog killed system_server: ${cause}"
    advice: Find that thread in the traces under /data/anr. Follow its lock or Binder call to the thread that does not let go.
    examples:
      found: ["06-04 10:48:38.750  1000  1756  1790 W Watchdog: *** WATCHDOG KILLING SYSTEM PROCESS: Blocked in handler on main thread (main)"]

  # Either log may have lost a crash that the other still has.
  - id: app-crash
    level: warning
    in: [system-log, event-log]
    match: '(?|AndroidRuntime[( \d)]*: Process: (?<app>[^,]+), PID: (?<pid>\d+)|am_crash\b[^:]*: \[(?=(?:\d+,){1,2}(?<app>[^,\d][^,]*),-?\d+,[\w.$]+,)(?<pid>\d+))'
    by: app
    with:
      exception:
        match: '(?|(?: ${pid} +\d+ E AndroidRuntime|/AndroidRuntime\( *${pid}\)): (\w+\.[\w.$]+)(?::|$)|am_crash\b[^:]*: \[${pid},(?:\d+,)?${app},-?\d+,([\w.$]+),)'
    say: ${app} crashed with ${exception:-an exception}
    advice: 'Its stack follows "Process: ${app}" in SYSTEM LOG. The last "Caused by" there is the cause.'
    examples:
      found:
        - "03-07 18:09:43.199 10088  3503  3503 E AndroidRuntime: Process: com.acme.mail, PID: 3503"
        - "03-07 18:09:43.200  1000   860  2059 I am_crash: [3503,0,com.acme.mail,952647237,java.lang.NullPointerException,No account,Inbox.java,780]"
        - "03-07 18:09:43.200 I/am_crash(  860): [3503,com.acme.mail,48708,java.lang.IllegalStateException,NULL,Inbox.java,780]"
      clear: ["03-07 18:09:43.200  1000   860  2059 I am_crash: [860,0,com.acme.mail,952647237,Native crash,Aborted,unknown,0]"]

  # The logs reach back minutes, and DropBox three days.
  - id: system-app-crash-loop
    level: warning
    in: dropbox-system-app-crashes
    match: '^Process: (?<app>\S+)'
    by: app
    min: 3
    say: DropBox holds ${count} crashes of the system app ${app}
    advice: Each record has its date and stack. Crashes within seconds of each other mean that it fails at every start.
    examples:
      found: ["Process: com.android.phone\nProcess: com.android.phone\nProcess: com.android.phone"]
      clear: ["Process: com.android.phone\nProcess: com.android.nfc\nProcess: com.android.phone"]

  - id: native-crash
    level: warning
    in: system-log
    match: 'pid: \d+, (?:ppid: \d+, )?tid: \d+(?:, name: .*?)?  >>> (?<process>.+) <<<'
    by: process
    say: ${process} crashed in native code
    advice: 'The signal, the "Abort message" and the backtrace follow this line. Its tombstone has the other threads; ndk-stack adds line numbers.'
    examples:
      found:
        - "03-07 18:09:43.200  1041  4410  4410 F DEBUG   : pid: 612, tid: 640, name: binder:612_2  >>> /system/bin/audioserver <<<"
        - "03-07 18:09:43.200 I/DEBUG   (   31): pid: 612, tid: 640  >>> com.acme.game <<<"

  - id: tombstone
    level: note
    in: [tombstone*, "FS/data/tombstones/*"]
    match: '^pid: \d+, (?:ppid: \d+, )?tid: \d+(?:, name: .*?)?  >>> (?<process>.+) <<<'
    by: process
    say: There is a tombstone of ${process}
    advice: Tombstones stay for a long time, so compare its timestamp and build with the incident.
    examples:
      found: ["pid: 612, tid: 640, name: binder:612_2  >>> /system/bin/audioserver <<<"]

  - id: anr
    level: warning
    in: [event-log, system-log]
    match: '(?|am_anr\b[^:]*: \[\d+,(?:\d+,)?(?<app>[^,\d][^,]*),|: ANR in (?<app>system|\w+\.[\w.:]+)(?: |$))'
    by: app
    with:
      cause: {in: event-log, match: 'am_anr\b.*,${app},-?\d+,([^]({]*[^]({ ])'}
    say: ${app} stopped responding (${cause:-an ANR})
    advice: >-
      Read its main thread in VM TRACES AT LAST ANR. If that thread is idle, the whole device was
      slow, and the CPU usage after "ANR in" shows why.
    examples:
      found:
        - "07-20 15:36:36.472  1000  1520  1597 I am_anr  : [0,1480,com.acme.mail,952680005,Input dispatching timed out (Application does not have a focused window)]"
        - "07-20 15:36:38.101  1000  1520  1597 E ActivityManager: ANR in com.acme.mail (com.acme.mail/.Inbox)"
      clear: ["07-20 15:36:36.101  1000  1520  1597 I WindowManager: ANR in Window{5501f51 u0 com.acme.mail/.Inbox}"]

  - id: anr-trace
    level: note
    in: vm-traces-at-last-anr
    match: '^----- pid (?<pid>\d+) at (?<when>\S+ \d\d:\d\d)'
    # The app comes first, and then the processes that it may have waited for.
    if: pid == first
    with:
      first: {match: '^----- pid (\d+)'}
      app: {match: '^Cmd line: (\S+)'}
    say: The last ANR that left a trace was in ${app:-an app}, on ${when}
    advice: The trace stays until the next ANR, so compare its date with the incident.
    examples:
      found: ["----- pid 2061 at 2024-03-03 14:10:57 -----\nCmd line: com.acme.mail"]

  - id: java-deadlock
    level: error
    in: [vm-traces-just-now, stacks-of-cached-apps]
    builtin: java_deadlock
    say: "${process} is deadlocked: its threads ${threads} wait for each other"
    advice: &deadlock-advice >-
      Each of them holds a lock that the next one wants, so only a restart ends it. Their stacks
      show the locks, which the code must always take in the same order.
    examples: &deadlock-examples
      found:
        - |
          ----- pid 4120 at 2024-03-03 14:10:57 -----
          Cmd line: com.acme.mail
          "main" prio=5 tid=1 Blocked
            - waiting to lock <0x0a1b2c3d> (a com.acme.mail.Store) held by thread 12
          "sync" prio=5 tid=12 Blocked
            - waiting to lock <0x04e5f607> (a com.acme.mail.Inbox) held by thread 1
          ----- end 4120 -----
      clear:
        - |
          ----- pid 4120 at 2024-03-03 14:10:57 -----
          Cmd line: com.acme.mail
          "main" prio=5 tid=1 Blocked
            - waiting to lock <0x0a1b2c3d> (a com.acme.mail.Store) held by thread 12
          "sync" prio=5 tid=12 Runnable
          ----- end 4120 -----

  - id: java-deadlock-earlier
    level: warning
    in: [vm-traces-at-last-anr, last-anr-trace-file, "FS/data/anr/*"]
    builtin: java_deadlock
    say: "${process} was deadlocked at an earlier ANR: its threads ${threads} waited for each other"
    advice: *deadlock-advice
    examples: *deadlock-examples

  - id: java-out-of-memory
    level: warning
    in: system-log
    match: 'Throwing OutOfMemoryError "(?<cause>[^"]{1,80}?)(?: with |"|$)'
    say: "An app ran out of Java heap or threads: ${cause}"
    advice: The line's pid tells which app. One large allocation is often a bitmap; a small one that fails means a leak.
    examples:
      found: ['03-07 18:09:43.200 10088  4120  4120 W com.acme.mail: Throwing OutOfMemoryError "Failed to allocate a 48 byte allocation with 0 free bytes and 0B until OOM"']

  - id: boot-after-crash
    level: error
    in: system-properties
    match: '^\[(?:sys\.boot\.reason|ro\.boot\.bootreason)\]: \[(?<reason>[^]]*(?:panic|watchdog|wdog)[^]]*)\]'
    say: The device last restarted because of a crash (${reason})
    advice: LAST KMSG has the end of that boot's kernel log. After a hardware watchdog it may simply stop, and the vendor's RAM dump is needed.
    examples:
      found: ["[sys.boot.reason]: [kernel_panic,null]", "[ro.boot.bootreason]: [wdog_bark]"]
      clear: ["[sys.boot.reason]: [reboot,userrequested]"]

  - id: boot-after-power-fault
    level: warning
    in: system-properties
    match: '^\[sys\.boot\.reason\]: \[(?<reason>[^]]*(?:thermal|undervoltage|uvlo|ocp)[^]]*)\]'
    say: The device last went down because of heat or power (${reason})
    advice: Check the battery's age and temperature, and what was running at the end of LAST KMSG.
    examples:
      found: ["[sys.boot.reason]: [shutdown,thermal,battery]", "[sys.boot.reason]: [reboot,uvlo,pmic,main]"]
      clear: ["[sys.boot.reason]: [shutdown,battery]"]

  - id: rescue-party
    level: error
    in: [system-log, last-logcat]
    match: 'Attempting rescue level (?<level>\w+)'
    say: A part of the system crashed so often that Android began to reset settings (${level})
    advice: Find the crash that repeats before this line. The last level of the rescue is a factory reset.
    examples:
      found: ["03-07 18:09:43.200  1000   860   912 W RescueParty: Attempting rescue level RESET_SETTINGS_UNTRUSTED_DEFAULTS"]

  # Killing cached and background apps is routine. Up to 200, the user sees or hears the app.
  - id: low-memory-kill
    level: warning
    in: *init-logs
    match: "lowmemorykiller\\b.*Kill(?:ing)? '(?<app>[^']+)' \\(\\d+\\).*?[ _]adj (?<adj>-?\\d+)(?:,$| to free|,\\s+to free|$)"
    by: app
    if: adj <= 200
    say: ${app} was killed for lack of memory while it was in use
    advice: Memory was so short that no cached app was left to kill. The meminfo service shows who holds it.
    examples:
      found:
        - "02-15 14:25:06.702  lmkd   106   106 I lowmemorykiller: Kill 'com.acme.maps' (3579), uid 10071, oom_score_adj 0 to free 691280kB rss, 0kB swap"
        - "02-15 14:25:06.702  lmkd   106   106 I lowmemorykiller: Kill 'com.acme.maps' (3579), uid 10071, oom_adj 100 to free 691280kB"
        - "<6>[ 3026.9] lowmemorykiller: Killing 'com.acme.maps' (3579), adj 0,"
      clear:
        - "02-15 14:25:06.702  lmkd   106   106 I lowmemorykiller: Kill 'com.acme.maps' (3579), uid 10071, oom_score_adj 905 to free 69128kB rss, 0kB swap"
        - "<6>[ 3026.9] lowmemorykiller: Killing 'com.acme.maps' (3579), adj 15, score_adj 1000,"

  # init stops services with signals 9 and 15, and one-shot services exit with 0.
  - id: init-service-loop
    level: warning
    in: *init-logs
    match: "Service '(?<service>[^']+)' \\(pid \\d+\\) (?<how>(?:received|killed by) signal (?!9\\b|15\\b)\\d+|exited with status [1-9]\\d*)(?! oneshot| waiting|\\d)"
    by: service
    min: 3
    say: The native service ${service} died ${count} times (${how})
    advice: Read its own log lines and tombstone before the first death. A missing library or an SELinux denial is common after an update.
    examples:
      found:
        - |
          <14>[ 20.1] init: Service 'vendor.acme-hal' (pid 612) received signal 6
          <14>[ 25.1] init: Service 'vendor.acme-hal' (pid 702) killed by signal 11
          <14>[ 30.1] init: Service 'vendor.acme-hal' (pid 790) exited with status 1
      clear:
        - |
          <14>[ 20.1] init: Service 'idmap2d' (pid 612) received signal 9
          <14>[ 25.1] init: Service 'idmap2d' (pid 702) received signal 9
          <14>[ 30.1] init: Service 'idmap2d' (pid 790) received signal 9

  - id: init-service-restarting
    level: warning
    in: system-properties
    match: '^\[init\.svc\.(?<service>[^]]+)\]: \[restarting\]'
    by: service
    say: The native service ${service} is waiting to be restarted
    advice: init starts it every five seconds, and it keeps dying. Search the logs for its name.
    examples:
      found: ["[init.svc.vendor.acme-hal]: [restarting]"]
      clear: ["[init.svc.vendor.acme-hal]: [running]"]

  # A small parcel fails when the other process has died or is frozen, which is routine.
  - id: binder-transaction-too-large
    level: warning
    in: system-log
    match: 'FAILED BINDER TRANSACTION !!! +\(parcel size = (?<size>\d+)\)'
    if: size > 200000
    say: A Binder call failed with a parcel of ${size|B}
    advice: All calls into a process share one buffer of 1 MB. Look for a large saved state, bitmap or list in the process with this pid.
    examples:
      found: ["04-25 15:10:08.654 10088  2129  2129 E JavaBinder: !!! FAILED BINDER TRANSACTION !!!  (parcel size = 550048)"]
      clear: ["04-25 15:10:08.654  1000   871   884 E JavaBinder: !!! FAILED BINDER TRANSACTION !!!  (parcel size = 76)"]

  - id: binder-threads-exhausted
    level: warning
    in: system-log
    match: 'binder thread pool \((?<threads>\d+) threads\) starved for (?<ms>\d+) ms'
    if: threads > 4 and ms >= 2000
    say: All ${threads} Binder threads of a process were busy for ${ms} ms
    advice: Its callers were blocked meanwhile. The stacks of its Binder threads show the lock or call that they share.
    examples:
      found: ["04-25 15:10:08.654  1000   871   884 E IPCThreadState: binder thread pool (31 threads) starved for 8210 ms"]
      clear: ["04-25 15:10:08.654  1000   871   884 E IPCThreadState: binder thread pool (1 threads) starved for 120 ms"]

  - id: service-dump-timeout
    level: warning
    in: dumpsys*
    match: "^\\*\\*\\* SERVICE '(?<service>[^']+)' DUMP TIMEOUT \\((?<limit>\\w+)\\)"
    by: service
    say: The service ${service} did not finish its dump in ${limit}
    advice: It may be stuck on a lock, or the device was very busy. Look for its threads in VM TRACES JUST NOW.
    examples:
      found: ["*** SERVICE 'wifi' DUMP TIMEOUT (10000ms) EXPIRED ***"]

  - id: main-thread-stalled
    level: note
    in: system-log
    match: 'Skipped (?<frames>\d+) frames!'
    if: frames >= 120
    say: An app's main thread was busy for ${frames} frames
    advice: The user saw a freeze of two seconds or so. The line's pid tells which app; a Perfetto trace shows what it did.
    examples:
      found: ["08-14 21:22:32.856 10029  1999  1999 I Choreographer: Skipped 312 frames!  The application may be doing too much work on its main thread."]
      clear: ["08-14 21:22:32.856 10029  1999  1999 I Choreographer: Skipped 40 frames!  The application may be doing too much work on its main thread."]

  # The other partitions are images, which are always full.
  - id: data-full
    level: error
    in: [filesystems-free-space, diskstats]
    match: '(?|^/dev/block/\S+ +(?<size>\d+) +\d+ +(?<free>\d+) +\d+% /data(?:/user/0)?$|^Data-Free: (?=\d+K / (?<size>\d+)K)(?<free>\d+)K)'
    if: free / size < 0.02 and free < 500000
    gauge: {label: /data, value: 1 - free / size}
    say: /data is full, with ${free|kB} left
    advice: Apps cannot save or update, and their databases fail. The diskstats service lists the size of each app.
    examples:
      found:
        - "/dev/block/dm-1   6094400 6050000     44400 100% /data"
        - "Data-Free: 44400K / 6094400K total = 0% free"
      clear:
        - "/dev/block/dm-1   6094400  153072   5799116   3% /data"
        - "/dev/block/dm-0    891204  888500         0 100% /system"

  - id: device-hot
    level: warning
    in: thermalservice
    match: '^Thermal Status: (?<status>[3-6])'
    say: The device is so hot that it slows down severely (thermal status ${status} of 6)
    advice: The temperatures below the line show the source. CPU INFO shows what is busy; charging adds heat.
    examples:
      found: ["Thermal Status: 3"]
      clear: ["Thermal Status: 0"]

  - id: battery-hot
    level: warning
    in: battery
    match: '^  temperature: (?<degrees>\d+)\d\s*$'
    if: degrees >= 48
    say: The battery is at ${degrees} °C
    advice: Charging slows or stops at this heat, and the device shuts down if it rises much further.
    examples:
      found: ["  temperature: 512"]
      clear: ["  temperature: 250"]

  - id: battery-unhealthy
    level: warning
    in: battery
    match: '^  health: (?<health>[4-6])\s*$'
    say: The battery reports a fault (health ${health})
    advice: 4 means dead, 5 too high a voltage, and 6 another failure. Try another charger, then have the battery tested.
    examples:
      found: ["  health: 4"]
      clear: ["  health: 2"]

  - id: database-corrupt
    level: warning
    in: system-log
    match: 'Corruption reported by sqlite on database: (?<path>\S+)'
    by: path
    say: The database ${path} is corrupt
    advice: Android deletes such a database, so the app loses that data. If several apps have this, suspect the storage.
    examples:
      found: ["04-25 15:10:08.654 10088  2129  2140 E DefaultDatabaseErrorHandler: Corruption reported by sqlite on database: /data/user/0/com.acme.mail/databases/mail.db"]

  - id: system-wtf
    level: note
    in: event-log
    match: 'am_wtf\b[^:]*: \[\d+,\d+,system_server,-?\d+,(?<tag>[^,]+),'
    say: system_server logged a condition that should never happen (${tag})
    advice: Most devices log a few. It matters if that part is the one that misbehaves.
    examples:
      found: ["08-14 21:22:27.092  1000  1867  1881 I am_wtf  : [0,1867,system_server,-1,AlarmManager,Bad alarm]"]
