name: frozen
vars: {who: world}
redact: [{pattern: 'password=\K\S+'}]
findings:
  - {id: greeted, level: warning, in: hello, match: 'hello (?<who>\w+)', say: '${who} was greeted'}
sections:
  - {banner: Greetings}
  - {title: HELLO, command: "echo hello ${who} password=x"}
  - {title: FAILS, shell: "echo so far; exit 3"}
  - {title: STUCK, command: sleep 60, timeout: 200ms}
  - {title: ABSENT, file: /no/such/file}
  - {title: UNWANTED, text: never, when: {var: {who: nobody}}}
  - {drop_root: nobody}
  - {title: ENTRY, text: in an entry, entry: own/entry.txt}
  - {title: LOOP, for_each_line: {from: {command: seq 2}, command: "echo ${line}"}}
