name: sweep
seed: 1
replications: 2
topology:
  kind: line
  layers: 2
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
models: none
sweep:
  capacity: [2, 4]
