# Figure 7b: the tree, with Poisson and Pareto edges
# Ramadan, Babaie, Zhang: A Framework for Evaluating Caching Policies in a Hierarchical Network of Caches.
# The paper gives no q.
topology: {kind: tree, layers: 3, arity: 2, capacity: [400, 800, 1600]}
workload: {objects: 2k, alpha: 0.8, warmup: 1M, requests: 4M}
policies:
  - {name: LCD, placement: lcd}
  - {name: qLRU, q: 0.5}
  - {name: LCE}
sweep:
  arrivals:
    - poisson
    - [poisson, poisson, pareto, pareto]
    - [poisson, pareto, poisson, pareto]
    - pareto
expect:
  - {name: Figure 7b, engine: sim, metric: hit_ratio, order: [LCD, LCE]}
  - {name: Figure 7b, engine: sim, metric: hit_ratio, order: [qLRU, LCE]}
  - {name: Figure 7b, engine: sim, point: {arrivals: poisson}, metric: hit_ratio, order: [LCD, qLRU],
     known_miss: {value: 0.0144, within: 0.0005, why: &why "at q = 0.5 qLRU has more hits in all, and LCD more at the edge"}}
  - {name: Figure 7b, engine: sim, point: {arrivals: [poisson, poisson, pareto, pareto]}, metric: hit_ratio, order: [LCD, qLRU],
     known_miss: {value: 0.0145, within: 0.0005, why: *why}}
  - {name: Figure 7b, engine: sim, point: {arrivals: [poisson, pareto, poisson, pareto]}, metric: hit_ratio, order: [LCD, qLRU],
     known_miss: {value: 0.0138, within: 0.0005, why: *why}}
  - {name: Figure 7b, engine: sim, point: {arrivals: pareto}, metric: hit_ratio, order: [LCD, qLRU],
     known_miss: {value: 0.0129, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, point: {arrivals: poisson}, verdict: dominates,
     known_miss: {value: -0.0146, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates,
     known_miss: {value: -0.0170, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates,
     known_miss: {value: -0.0142, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, point: {arrivals: pareto}, verdict: dominates,
     known_miss: {value: -0.0131, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-1, point: {arrivals: poisson}, verdict: dominates,
     known_miss: {value: -0.0146, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-1, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates,
     known_miss: {value: -0.0175, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-1, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates,
     known_miss: {value: -0.0132, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-1, point: {arrivals: pareto}, verdict: dominates,
     known_miss: {value: -0.0131, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-2, point: {arrivals: poisson}, verdict: dominates,
     known_miss: {value: -0.0144, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-2, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates,
     known_miss: {value: -0.0115, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-2, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates,
     known_miss: {value: -0.0144, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-2, point: {arrivals: pareto}, verdict: dominates,
     known_miss: {value: -0.0131, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, point: {arrivals: poisson}, verdict: dominates,
     known_miss: {value: -0.0142, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates,
     known_miss: {value: -0.0118, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates,
     known_miss: {value: -0.0134, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, point: {arrivals: pareto}, verdict: dominates,
     known_miss: {value: -0.0125, within: 0.0005, why: *why}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, point: {arrivals: poisson}, verdict: dominates,
     known_miss: {value: -0.0006, within: 0.0002, why: &head "LCE is slightly surer to hold the most popular objects, and has more hits at a Pareto edge"}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, point: {arrivals: pareto}, verdict: dominates,
     known_miss: {value: -0.0085, within: 0.0005, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-1, point: {arrivals: poisson}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-1, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-1, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates,
     known_miss: {value: -0.0086, within: 0.0005, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-1, point: {arrivals: pareto}, verdict: dominates,
     known_miss: {value: -0.0094, within: 0.0005, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-2, point: {arrivals: poisson}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-2, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates,
     known_miss: {value: -0.0089, within: 0.0005, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-2, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-2, point: {arrivals: pareto}, verdict: dominates,
     known_miss: {value: -0.0092, within: 0.0005, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, point: {arrivals: poisson}, verdict: dominates,
     known_miss: {value: -0.0007, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates,
     known_miss: {value: -0.0082, within: 0.0005, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates,
     known_miss: {value: -0.0089, within: 0.0005, why: *head}}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, point: {arrivals: pareto}, verdict: dominates,
     known_miss: {value: -0.0093, within: 0.0005, why: *head}}
