# Figure 7a: a binary tree, as popularity varies
# Ramadan, Babaie, Zhang: A Framework for Evaluating Caching Policies in a Hierarchical Network of Caches.
# The paper gives no q. Its order needs a large one: at 0.8 qLRU already has more hits than LCD.
topology: {kind: tree, layers: 3, arity: 2, capacity: [400, 800, 1600]}
workload: {objects: 2k, alpha: 0.8, warmup: 500k, requests: 4M}
policies:
  - {name: LCD, placement: lcd}
  - {name: qLRU, q: 0.9}
  - {name: LCE}
models: [che]
sweep: {alpha: [0.6, 0.8, 1.0, 1.2]}
expect:
  - {name: Figure 7a, engine: sim, metric: hit_ratio, order: [LCD, qLRU, LCE]}
  # Where all edges get like traffic, the whole tree stands for each of them, with four times the data.
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, point: {alpha: 0.6}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, point: {alpha: 0.8}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, point: {alpha: 1}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, point: {alpha: 1.2}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: LCE, point: {alpha: 0.6}, verdict: dominates,
     known_miss: {value: -0.0023, within: 0.0002, why: &head LCD has slightly fewer hits on the top few hundred objects}}
  - {name: Each edge, engine: sim, p: LCD, q: LCE, point: {alpha: 0.8}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: LCE, point: {alpha: 1}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: LCE, point: {alpha: 1.2}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, point: {alpha: 0.6}, verdict: dominates,
     known_miss: {value: -0.0028, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, point: {alpha: 0.8}, verdict: dominates,
     known_miss: {value: -0.0022, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, point: {alpha: 1}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, point: {alpha: 1.2}, verdict: dominates}
