# A ring of six caches has one link cut for four seconds.
name: ring-cut
topology:
  kind: ring
  nodes: 6
  layers: 3
  capacity: 150
  delay: [1ms, 1ms, 10ms]   # the last is on the way to the origin
workload:
  objects: 5000
  alpha: 0.8
  rate: 1000
  warmup: 4000
  requests: 12000
policies:
  - {name: LCD, placement: lcd}
faults:
  - {at: 4s, do: partition, link: [r2, r3], for: 4s}
expect:
  - {metric: failed, max: 0}
