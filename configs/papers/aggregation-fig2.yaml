# Figure 2: the whole tree's hit rate, for LFU and LRU
# Ardelius, Grönvall, Westberg, Arvidsson: On the Effects of Caching in Access Aggregation Networks.
topology: {kind: tree, layers: 3, arity: 10}
workload: {alpha: 0.7}
policies:
  - {name: LFU, placement: static}
  - {name: LRU}
models: [fluid-unscaled]
sweep: {objects: [1k, 10k, 100k], capacity: [0.1%, 0.3%, 1%, 3%, 10%]}
expect:
  - {name: Figure 2, engine: model, metric: hit_ratio, order: [LFU, LRU]}
  - {name: LFU is almost twice LRU, engine: model, policy: LFU, of: LRU, point: {capacity: 1%, objects: 100k}, metric: hit_ratio, min: 1.5, max: 2.1}
  - {name: LFU is almost twice LRU, engine: model, policy: LFU, of: LRU, point: {objects: 10k, capacity: 1%}, metric: hit_ratio, min: 1.5, max: 2.1,
     known_miss: {value: 2.1009, within: 0.0005, why: &why the ratio grows as the caches shrink}}
  - {name: LFU is almost twice LRU, engine: model, policy: LFU, of: LRU, point: {objects: 1k, capacity: 1%}, metric: hit_ratio, min: 1.5, max: 2.1,
     known_miss: {value: 2.4810, within: 0.002, why: *why}}
