name: seed
x-a: &a {timeout: 2s, tags: [t]}
defaults: {env: {A: b}, grace: 1s, tags: d, max_bytes: 1K}
vars: {logs: /var/log}
deny: "*.key"
redact: [{pattern: 'a(b)', replace: $1}]
report: {name: n, dir: /tmp, owner: nobody}
on_finish: [{shell: cat, root: true}]
sections:
  - {command: "ls '${logs}'", <<: *a, root: true, entry: e}
  - {file: ["${spec_dir}/*"], first: yes, when: {os: linux, prop: {a: [b]}}}
  - {dir: /d, glob: "**/x", newest: 2, unless: {exists: /e}}
  - {drop_root: {user: nobody, groups: [1], keep_caps: syslog}}
  - {consent: May I?, guards: [m], on_deny: skip}
  - {id: m, for_each_pid: {signal: QUIT, name: a, collect: /t}}
  - {for_each_line: {from: {command: x}, match: (a), shell: echo $1}, needs: m}
  - {logcat: [main], since: start}
  - {builtin: dmesg}
  - {barrier: true}
  - {text: t, after: m}
  - {banner: b}
  - {override: m, tags: q}
  - {remove: text}
