# A flash crowd sends half of all requests to twenty cold objects.
name: flash-crowd
topology:
  kind: tree
  layers: 2
  arity: 4
  capacity: [100, 400]
  delay: [2ms, 20ms]
workload:
  objects: 5000
  alpha: 0.8
  rate: 1500
  warmup: 4000
  requests: 15000
  changes:
    - {do: flash-crowd, at: 3s, for: 4s, share: 50%, objects: 20}
policies:
  - {name: LRU, eviction: lru, coalesce: true}
  - {name: LFU, eviction: lfu, coalesce: true}
