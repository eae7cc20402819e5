# Section 4: with the best timers, both pushes do alike
# The short paper that introduces MTF-Push and Pull-Push.
# It gives no numbers, so this is the line of its §3. ttl: optimal solves its program (1).
topology: {kind: line, layers: 4, capacity: 10}
workload: {objects: 100, warmup: 20k, requests: 500k}
policies:
  - {name: Pull-Push, placement: pull-push, eviction: ttl, ttl: optimal, timers: exponential}
  - {name: MTF-Push, placement: mtf-push, eviction: ttl, ttl: optimal, timers: exponential}
sweep: {alpha: [0.8, 1.2]}
expect:
  - {name: The chains match, metric: model_gap, max: 0.005}
  - {name: The edge is full, engine: model, metric: held, layer: 1, value: 10, within: 0.001}
  # Rare objects stay long, so a run's mean content is off by about 0.2 by chance.
  - {name: The edge is full, engine: sim, metric: held, layer: 1, value: 10, within: 0.5}
  - {name: The same optimum, engine: model, policy: Pull-Push, of: MTF-Push, metric: mean_hops, value: 1, within: 0.0001}
  - {name: The same optimum, engine: sim, policy: Pull-Push, of: MTF-Push, metric: mean_hops, value: 1, within: 0.02}
