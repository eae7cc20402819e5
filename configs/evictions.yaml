# Which eviction suits objects of very different sizes, and does it pay to keep the large ones out?
topology: {kind: tree, layers: 2, arity: 4, capacity: [4MB, 16MB]}
workload:
  objects: 20000
  alpha: 0.8
  size: {distribution: lognormal, mean: 10kB, sigma: 1.5}
  warmup: 200000
  requests: 200000
policies:
  - {name: LRU}
  - {name: Small only, max_object_size: 20kB}
  - {name: SLRU, eviction: slru, segments: 2, protected: 80%}
  - {name: W-TinyLFU}
  - {name: GDSF}
