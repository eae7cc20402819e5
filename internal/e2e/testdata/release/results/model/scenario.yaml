name: model
seed: 1
replications: 1
topology:
  kind: tree
  layers: 2
  arity: 2
  capacity: 3
workload:
  objects: 12
  alpha: 0.8
  arrivals: poisson
  size: 100B
  warmup: 100
  requests: 600
  concurrency: 1
policies:
  - {name: LCE, eviction: lru, placement: lce}
  - {name: LCD, eviction: lru, placement: lcd}
