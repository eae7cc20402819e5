# Figure 4: which items the caches hold
# Ardelius, Grönvall, Westberg, Arvidsson: On the Effects of Caching in Access Aggregation Networks.
# Its text gives no sizes for this figure. The curves are in the folder occupancy.
topology: {kind: tree, layers: 3, arity: 10, capacity: 10%}
workload: {objects: 1k, alpha: 0.7}
policies:
  - {name: LFU, placement: static}
  - {name: LRU}
models: [fluid-unscaled]
expect:
  - {name: LFU holds only the head, engine: model, policy: LFU, metric: availability, value: 0.3, within: 0.001}
  - {name: LRU holds almost all somewhere, engine: model, policy: LRU, metric: availability, min: 0.95}
