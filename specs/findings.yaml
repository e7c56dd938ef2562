name: findings
description: All built-in rules, which `brspec diagnose` runs on a report from any kind of machine.
extends: [findings-linux, findings-android]
