# Figure 10: a chain of six caches
# Garetto, Leonardi, Martina: A Unified Approach to the Performance Analysis of Caching Systems.
# Its text gives no q.
topology: {kind: line, layers: 6}
workload: {objects: 1M, alpha: 0.8, requests: 2M}
policies:
  - {name: LCD, placement: lcd}
  - {name: LCP, q: 0.25}
  - {name: LCE}
models: [che, refined]
sweep: {capacity: [100, 1k, 10k, 100k]}
expect:
  - {name: The model matches, method: che, policy: LCE, metric: model_gap, max: 0.015}
  - {name: The model matches, method: che, policy: LCP, metric: model_gap, max: 0.015}
  - {name: The model matches, method: che, engine: sim, policy: LCD, point: {capacity: 100}, metric: model_gap, max: 0.015,
     known_miss: {value: 0.0194, within: 0.0005, why: &why "the paper gives LCD's equations for two caches only, and their extension to six is less accurate"}}
  - {name: The model matches, method: che, engine: sim, policy: LCD, point: {capacity: 1k}, metric: model_gap, max: 0.015,
     known_miss: {value: 0.0246, within: 0.0005, why: *why}}
  - {name: The model matches, method: che, engine: sim, policy: LCD, point: {capacity: 10k}, metric: model_gap, max: 0.015,
     known_miss: {value: 0.0260, within: 0.0005, why: *why}}
  - {name: The model matches, method: che, engine: sim, policy: LCD, point: {capacity: 100k}, metric: model_gap, max: 0.015,
     known_miss: {value: 0.0188, within: 0.0005, why: *why}}
  - {name: A finer model matches, method: refined, metric: model_gap, max: 0.015}
  - {name: The first cache, metric: share, layer: 1, order: [LCD, LCP, LCE]}
  - {name: The network, metric: hit_ratio, order: [LCD, LCP, LCE]}
