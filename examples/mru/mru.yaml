# MRU against LRU. With one request at a time, the live lab equals the simulator cell for cell.
topology: {kind: tree, layers: 2, arity: 2, capacity: 50}
workload: {objects: 1000, alpha: 0.8, warmup: 1000, requests: 4000, concurrency: 1}
policies:
  - lru
  - mru
  - {eviction: mru, spare: 25}
