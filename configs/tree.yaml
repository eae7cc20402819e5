# A binary tree of seven LRU caches under Zipf traffic.
name: tree
seed: 1
topology:
  kind: tree          # line, tree, ring or graph
  layers: 3           # caches that a request tries before the origin
  arity: 2
  capacity: 100       # objects a cache; or 1%, 64MiB, or a list by layer: [100, 200, 400]
workload:
  objects: 10000
  alpha: 0.8          # Zipf's exponent
  size: 1KiB
  warmup: 20000
  requests: 55000     # measured, over all edges
  concurrency: 16     # 1 is lockstep, which equals the simulator cell for cell
policies:
  - {eviction: lru, placement: lce}   # leave a copy everywhere; add a line with lcd to compare the two
