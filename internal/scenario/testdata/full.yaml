name: isp-tree
seed: 7
replications: 2
topology:
  kind: tree
  layers: 3
  arity: 2
  capacity: [100, 2%, 64MiB]
  delay: [1ms, 4ms, 20ms]
workload:
  objects: 10000
  size: 1KiB
  arrivals: pareto
  shape: 2.5
  warmup: 50000
  requests: 200000
  concurrency: 16
policies:
  - {name: LCE, eviction: lru, placement: lce}
  - {name: LCP, placement: lcp, q: 0.25}
  - {name: Push, placement: mtf-push, coalesce: true}
models: [che, poisson]
sweep: {workload.size: [1KiB, 2KiB], alpha: [0.8, 1.2]}
faults:
  - {at: 2s, do: kill, node: l2-0, for: 3s}
expect:
  - {metric: hit_ratio, policy: LCP, point: {alpha: 1.2}, min: 0.2}
