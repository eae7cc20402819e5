# A CDN of three sharded PoPs and a shield, which loses a shard and then its origin.
name: cdn
topology:
  kind: graph
  nodes:
    - {name: paris, shards: 3, capacity: 100}    # of each shard
    - {name: milan, shards: 3, capacity: 100}
    - {name: oslo, shards: 2, capacity: 100}
    - {name: shield, shards: 3, capacity: 400}
  links: [[paris, shield, 4ms], [milan, shield, 6ms], [oslo, shield, 10ms], [shield, origin, 40ms]]
  edges: [paris, milan, oslo]
workload:
  objects: 2000
  alpha: 0.9
  size: 16KiB
  rate: 1000
  warmup: 12k
  requests: 15k
  max_age: 5s
policies:
  - {name: CDN, stale_if_error: 1h}
faults:
  - {at: 2s, do: kill, node: shield-s1, for: 2s}
  - {at: 11s, do: kill, node: origin, for: 3s}
expect:
  - {metric: failed, fault: 1, max: 0}
