# Figure 9: two LRU caches, and two approximations
# Garetto, Leonardi, Martina: A Unified Approach to the Performance Analysis of Caching Systems.
topology: {kind: line, layers: 2}
workload: {objects: 1M, alpha: 0.8, requests: 2M}
policies: [{name: LCE}]
models: [che, poisson]
sweep: {capacity: [100, 1k, 10k, 100k]}
expect:
  - {name: The improved model is close, method: che, point: {capacity: 100 or 1k or 10k}, metric: model_gap, max: 0.005}
  - {name: The improved model is close, engine: sim, method: che, point: {capacity: 100k}, metric: model_gap, max: 0.005,
     known_miss: {value: 0.0071, within: 0.0005, why: it overrates a second cache that holds a tenth of the catalogue}}
  - {name: The Poisson one is not, method: poisson, metric: model_gap, min: 0.01}
