# Figure 3: the hit rate at each of ten levels
# Ardelius, Grönvall, Westberg, Arvidsson: On the Effects of Caching in Access Aggregation Networks.
# Its tree has 10^9 leaves. With clients only there, the fluid model's hit rates do not depend on the
# degree, so a line stands in for it.
topology: {kind: line, layers: 10, capacity: 0.1%}
workload: {alpha: 0.7}
policies:
  - {name: LFU, placement: static}
  - {name: LRU}
  - {name: LRU leaves, capacity: [0.1%, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
models: [fluid-unscaled]
sweep: {objects: [1k, 10k, 100k]}
expect:
  - {name: The leaf has more than its tenth of the hits, engine: model, policy: LRU leaves, of: LRU, metric: hit_ratio, min: 0.1}
  # Its part is 0.116 in the smallest catalogue.
  - {name: Its part falls as the catalogue grows, engine: model, policy: LRU leaves, of: LRU, point: {objects: 10k}, metric: hit_ratio, max: 0.116,
     known_miss: {value: 0.1593, within: 0.0005, why: &why "its part rises, since the caches grow with the catalogue"}}
  - {name: Its part falls as the catalogue grows, engine: model, policy: LRU leaves, of: LRU, point: {objects: 100k}, metric: hit_ratio, max: 0.116,
     known_miss: {value: 0.2510, within: 0.0005, why: *why}}
