store: store
max_age: 13000d
reserve_percent: 0
default_sources: false
