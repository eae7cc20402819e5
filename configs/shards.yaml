# Two sites of three servers each, under a shield of two, one of them twice as large.
# A server dies, and only its objects move. See docs/cooperation.md.
name: shards
topology:
  kind: tree
  layers: 2
  shards: [3, 2]
  capacity: [100, 300]
  delay: [2ms, 10ms]
  overrides:
    - {node: l2-0-s1, capacity: 600}
workload:
  objects: 10k
  alpha: 0.9
  warmup: 20k
  requests: 60k
faults:
  - {do: kill, node: l1-0-s1, at: 20k, for: 20k}
expect:
  - {metric: failed, max: 0}
  - {metric: imbalance, node: l2-0, max: 1.1}
