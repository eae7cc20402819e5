# Figure 14: q-LRU as q goes to 0, by the model alone
# Garetto, Leonardi, Martina: A Unified Approach to the Performance Analysis of Caching Systems.
topology: {kind: line, layers: 1, capacity: 10k}
workload: {objects: 1M, alpha: 0.7}
policies:
  - {name: q-LRU, q: 1}
  - {name: LFU, placement: static}
models: [che]
sweep: {arrivals: [poisson, hyper, pareto], q: [1, 0.1, 0.01, 1e-3, 1e-4, 1e-6, 1e-9]}
expect:
  - {name: It tends to LFU, engine: model, point: {arrivals: poisson or hyper, q: 1e-9}, of: LFU, metric: hit_ratio, value: 1, within: 0.01}
  - {name: But not under Pareto, engine: model, point: {arrivals: pareto, q: 1e-9}, of: LFU, metric: hit_ratio, max: 0.99}
