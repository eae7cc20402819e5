# Figure 7: q-LRU and 2-LRU under hyper-10 traffic
# Garetto, Leonardi, Martina: A Unified Approach to the Performance Analysis of Caching Systems.
# Its text gives no q.
topology: {kind: line, layers: 1}
workload: {objects: 1M, arrivals: hyper, z: 10, requests: 2M}
policies:
  - {name: 2-LRU, k: 2}
  - {name: LRU}
  - {name: q-LRU 0.5, q: 0.5}
  - {name: q-LRU 0.1, q: 0.1}
models: [che]
sweep: {alpha: [0.7, 1], capacity: [100, 1k, 10k, 100k]}
expect:
  - {name: The model matches, metric: model_gap, max: 0.005}
  - {name: A small q does poorly, point: {capacity: 10k or 100k}, metric: hit_ratio, order: [LRU, q-LRU 0.5, q-LRU 0.1]}
  - {name: 2-LRU does well, metric: hit_ratio, order: [2-LRU, q-LRU 0.1]}
