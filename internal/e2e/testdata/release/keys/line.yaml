topology: {kind: line, layers: 2, capacity: 10}
workload:
  objects: 100
  size: {distribution: uniform, min: 1KiB, max: 2KiB}
policies: [lru, fifo, random, lfu, clock, sieve, s3fifo, arc, {name: Belady, eviction: [belady, lru]}, lcd, mtf, mcd, mtf-push, pull-push, big, static,
  random-one, cl4m, prob-cache, {name: Edge, placement: edge}, {name: Fit, eviction: ttl, ttl: fit},
  {name: Optimal, eviction: ttl, placement: mtf-push, ttl: optimal}, {name: Parted, placement: big, partition: optimal}]
models: [che, che-small, poisson, refined, big, macs, exact, fluid, ttl, lru-m]
