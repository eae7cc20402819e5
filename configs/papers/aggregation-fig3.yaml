# Figure 3: the hit rate at each of ten levels
# Ardelius, Grönvall, Westberg, Arvidsson: On the Effects of Caching in Access Aggregation Networks.
# Its tree has 10^9 leaves. With clients only there, the fluid model's hit rates do not depend on the
# degree, so a line stands in for it.
topology: {kind: line, layers: 10, capacity: 0.1%}
workload: {alpha: 0.7}
policies:
  - {name: LFU, placement: static}
  - {name: LRU}
models: [fluid]
sweep: {objects: [1k, 10k, 100k]}
expect:
  - {name: The leaf matters most, engine: model, metric: share, layer: 1, min: 0.004}
