# Objects go stale and change, three are purged, and then the origin is dead for two seconds.
name: freshness
topology:
  kind: tree
  layers: 2
  arity: 4
  capacity: [200, 500]
  delay: [2ms, 20ms]
workload:
  objects: 500
  alpha: 0.8
  size: 16KiB
  rate: 1000
  warmup: 6000
  requests: 10000
  max_age: 2s
  update_every: 30s
policies:
  - {name: Lenient, stale_while_revalidate: 2s, stale_if_error: 1h}
  - {name: Strict, stale_while_revalidate: 0, stale_if_error: 0}
faults:
  - {at: 2s, do: purge, objects: [1, 2, 3]}
  - {at: 5s, do: kill, node: origin, for: 2s}
