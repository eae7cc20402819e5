# Figure 7a: a binary tree, as popularity varies
# Ramadan, Babaie, Zhang: A Framework for Evaluating Caching Policies in a Hierarchical Network of Caches.
# The paper gives no q.
topology: {kind: tree, layers: 3, arity: 2, capacity: [400, 800, 1600]}
workload: {objects: 2k, alpha: 0.8, warmup: 1M, requests: 4M}
policies:
  - {name: LCD, placement: lcd}
  - {name: qLRU, q: 0.5}
  - {name: LCE}
models: [che]
sweep: {alpha: [0.6, 0.8, 1.0, 1.2]}
expect:
  - {name: Figure 7a, engine: sim, metric: hit_ratio, order: [LCD, LCE]}
  - {name: Figure 7a, engine: sim, metric: hit_ratio, order: [qLRU, LCE]}
  - {name: Figure 7a, engine: sim, point: {alpha: 0.6}, metric: hit_ratio, order: [LCD, qLRU],
     known_miss: {value: 0.0206, within: 0.0005, why: &why "at q = 0.5 qLRU has more hits in all, and LCD more at the edge"}}
  - {name: Figure 7a, engine: sim, point: {alpha: 0.8}, metric: hit_ratio, order: [LCD, qLRU],
     known_miss: {value: 0.0144, within: 0.0005, why: *why}}
  - {name: Figure 7a, engine: sim, point: {alpha: 1.0}, metric: hit_ratio, order: [LCD, qLRU],
     known_miss: {value: 0.0083, within: 0.0005, why: *why}}
  - {name: Figure 7a, engine: sim, point: {alpha: 1.2}, metric: hit_ratio, order: [LCD, qLRU],
     known_miss: {value: 0.0038, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, point: {alpha: 0.6}, verdict: dominates,
     known_miss: {value: -0.0209, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, point: {alpha: 0.8}, verdict: dominates,
     known_miss: {value: -0.0146, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, point: {alpha: 1.0}, verdict: dominates,
     known_miss: {value: -0.0083, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, point: {alpha: 1.2}, verdict: dominates,
     known_miss: {value: -0.0040, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-1, point: {alpha: 0.6}, verdict: dominates,
     known_miss: {value: -0.0205, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-1, point: {alpha: 0.8}, verdict: dominates,
     known_miss: {value: -0.0146, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-1, point: {alpha: 1.0}, verdict: dominates,
     known_miss: {value: -0.0085, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-1, point: {alpha: 1.2}, verdict: dominates,
     known_miss: {value: -0.0037, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-2, point: {alpha: 0.6}, verdict: dominates,
     known_miss: {value: -0.0207, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-2, point: {alpha: 0.8}, verdict: dominates,
     known_miss: {value: -0.0144, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-2, point: {alpha: 1.0}, verdict: dominates,
     known_miss: {value: -0.0082, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-2, point: {alpha: 1.2}, verdict: dominates,
     known_miss: {value: -0.0037, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, point: {alpha: 0.6}, verdict: dominates,
     known_miss: {value: -0.0204, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, point: {alpha: 0.8}, verdict: dominates,
     known_miss: {value: -0.0142, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, point: {alpha: 1.0}, verdict: dominates,
     known_miss: {value: -0.0081, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, point: {alpha: 1.2}, verdict: dominates,
     known_miss: {value: -0.0037, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, point: {alpha: 0.6}, verdict: dominates,
     known_miss: {value: -0.0005, within: 0.0002, why: &head LCE is slightly surer to hold the most popular objects}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, point: {alpha: 0.8}, verdict: dominates,
     known_miss: {value: -0.0006, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, point: {alpha: 1.0}, verdict: dominates,
     known_miss: {value: -0.0005, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, point: {alpha: 1.2}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-1, point: {alpha: 0.6}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-1, point: {alpha: 0.8}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-1, point: {alpha: 1.0}, verdict: dominates,
     known_miss: {value: -0.0005, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-1, point: {alpha: 1.2}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-2, point: {alpha: 0.6}, verdict: dominates,
     known_miss: {value: -0.0005, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-2, point: {alpha: 0.8}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-2, point: {alpha: 1.0}, verdict: dominates,
     known_miss: {value: -0.0007, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-2, point: {alpha: 1.2}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, point: {alpha: 0.6}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, point: {alpha: 0.8}, verdict: dominates,
     known_miss: {value: -0.0007, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, point: {alpha: 1.0}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, point: {alpha: 1.2}, verdict: dominates}
