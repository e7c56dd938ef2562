#!/bin/bash
# In the guest: installs the units of examples/, as the docs say, with a short spec.

cd /root/examples || exit
cp systemd/* dropbox/*.service /etc/systemd/system/
mkdir -p /etc/brspec
cat >/etc/brspec/short.yaml <<'END'
extends: [deny, secrets]
sections:
  - {title: SHADOW, command: head -c 5 /etc/shadow, root: true}
  - {title: SLOW, command: sleep 600, timeout: 10m, when: {exists: /run/slow}}
  - {title: DROPBOX, dropbox: "*", root: true}
  - drop_root: nobody
END
sed 's|^extends: linux|extends: ./short.yaml|' dropbox/crash-report.yaml >/etc/brspec/crash-report.yaml

set_variable() {
    mkdir -p "/etc/systemd/system/$1.service.d"
    printf '[Service]\nEnvironment=%s\n' "$2" >"/etc/systemd/system/$1.service.d/test.conf"
}

set_variable brspec-dumpstate BRSPEC_SPEC=/etc/brspec/short.yaml
set_variable brspec-dumpstatez BRSPEC_SPEC=/etc/brspec/short.yaml
set_variable brspec-dropbox-watch UPLOAD_URL=http://127.0.0.1:8099/
systemctl --quiet enable --now brspec-dumpstate.socket brspec-dumpstatez.socket brspec-dropbox-watch brspec-dropbox-boot
