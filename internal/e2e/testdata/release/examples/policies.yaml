# Four placements on a line, compared at two capacities.
name: policies
topology:
  kind: line
  layers: 3
workload:
  objects: 1000
  alpha: 0.8
  size: 256B
  warmup: 10000
  requests: 20000
policies:
  - {name: LCE, placement: lce}
  - {name: LCD, placement: lcd}
  - {name: MTF-Push, placement: mtf-push}
  - {name: Static, placement: static}
sweep:
  capacity: [20, 50]
expect:
  - {metric: hit_ratio, engine: sim, order: [Static, LCD, LCE]}
  - {p: Static, q: LCE, engine: sim, verdict: dominates}
