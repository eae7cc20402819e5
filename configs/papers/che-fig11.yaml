# Figure 11: a tree of 1,365 caches, by the model alone
# Garetto, Leonardi, Martina: A Unified Approach to the Performance Analysis of Caching Systems.
# Its text gives no q, and only one of the two values of α. The other is Figure 7's.
topology: {kind: tree, layers: 6, arity: 4}
workload: {objects: 1M}
policies:
  - {name: LCD, placement: lcd}
  - {name: LCP, q: 0.25}
  - {name: LCE}
models: [che]
sweep: {alpha: [0.7, 1], capacity: [100, 1k, 10k, 100k]}
expect:
  - {name: Figure 11, engine: model, metric: hit_ratio, order: [LCD, LCP, LCE]}
