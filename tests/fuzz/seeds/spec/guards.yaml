parallel: true
sections:
  - {id: a, text: a}
  - drop_root: nobody
  - {id: c, consent: All?}
  - {id: b, text: b, before: a}
  - {consent: Some?, guards: x}
  - {shell: "true", tags: x, before: c}
