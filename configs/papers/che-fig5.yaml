# Figure 5: one cache under independent requests
# Garetto, Leonardi, Martina: A Unified Approach to the Performance Analysis of Caching Systems.
# Its text gives no q. Figure 14 follows q down to 0.
topology: {kind: line, layers: 1}
workload: {objects: 1M, alpha: 0.8, requests: 2M}
policies:
  - {name: LFU, placement: static}
  - {name: 3-LRU, k: 3}
  - {name: 2-LRU, k: 2}
  - {name: q-LRU 0.1, q: 0.1}
  - {name: q-LRU 0.5, q: 0.5}
  - {name: LRU}
  - {name: FIFO, eviction: fifo}
  - {name: RANDOM, eviction: random}
models: [che]
sweep: {capacity: [100, 1k, 10k, 100k]}
expect:
  - {name: The model matches, metric: model_gap, max: 0.005}
  - {name: k-LRU nears LFU, metric: hit_ratio, order: [LFU, 3-LRU, 2-LRU, LRU, FIFO]}
  - {name: q-LRU nears LFU, metric: hit_ratio, order: [LFU, q-LRU 0.1, q-LRU 0.5, LRU, RANDOM]}
  - {name: FIFO equals RANDOM, policy: FIFO, of: RANDOM, metric: hit_ratio, value: 1, within: 0.02}
