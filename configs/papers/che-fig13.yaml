# Figure 13: a ring of nine caches
# Garetto, Leonardi, Martina: A Unified Approach to the Performance Analysis of Caching Systems.
topology: {kind: ring, nodes: 9, layers: 4}
workload: {objects: 1M, alpha: 0.8, requests: 2M}
policies:
  - {name: LCP 0.25, q: 0.25}
  - {name: LCP 0.5, q: 0.5}
  - {name: LCE}
models: [che]
sweep: {capacity: [100, 1k, 10k, 100k]}
expect:
  - {name: The model matches, metric: model_gap, max: 0.015}
  - {name: Figure 13, metric: hit_ratio, order: [LCP 0.25, LCP 0.5, LCE]}
