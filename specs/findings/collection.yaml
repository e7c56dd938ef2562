name: findings-collection
description: What the collection itself showed about the machine.

findings:
  - id: step-timed-out
    level: warning
    in: "*"
    status: timeout
    by: section
    say: ${section} did not finish in time
    advice: >-
      What it reads may be hanging, such as a dead mount, a stuck device or a locked service. If
      many steps timed out, the machine is overloaded.
    examples:
      found: [filesystems-free-space]
