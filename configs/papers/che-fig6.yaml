# Figure 6: LRU under temporal locality
# Garetto, Leonardi, Martina: A Unified Approach to the Performance Analysis of Caching Systems.
topology: {kind: line, layers: 1}
workload: {objects: 1M, alpha: 0.8, arrivals: hyper, requests: 2M}
policies:
  - {name: LRU}
  - {name: LFU, placement: static}
models: [che]
sweep: {z: [1, 2, 5, 10], capacity: [100, 1k, 10k, 100k]}
expect:
  - {name: The model matches, metric: model_gap, max: 0.005}
  - {name: LFU is best without locality, point: {z: 1}, metric: hit_ratio, order: [LFU, LRU]}
  - {name: LFU is not best with it, point: {z: 10, capacity: 10k or 100k}, metric: hit_ratio, order: [LRU, LFU]}
