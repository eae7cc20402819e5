# Figure 7b: the tree, with Poisson and Pareto edges
# Ramadan, Babaie, Zhang: A Framework for Evaluating Caching Policies in a Hierarchical Network of Caches.
# The paper gives no q. Its order needs a large one: at 0.8 qLRU already has more hits than LCD.
topology: {kind: tree, layers: 3, arity: 2, capacity: [400, 800, 1600]}
workload: {objects: 2k, alpha: 0.8, warmup: 500k, requests: 4M}
policies:
  - {name: LCD, placement: lcd}
  - {name: qLRU, q: 0.9}
  - {name: LCE}
models: none
sweep:
  arrivals:
    - poisson
    - [poisson, poisson, pareto, pareto]
    - [poisson, pareto, poisson, pareto]
    - pareto
expect:
  - {name: Figure 7b, engine: sim, metric: hit_ratio, order: [LCD, qLRU, LCE]}
  # Where all edges get like traffic, the whole tree stands for each of them, with four times the data.
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, point: {arrivals: poisson}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, point: {arrivals: pareto}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: LCE, point: {arrivals: poisson}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: LCE, edge: l1-0, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: LCE, edge: l1-3, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates,
     known_miss: {value: -0.0020, within: 0.0002, why: &head LCD has slightly fewer hits on the top few hundred objects}}
  - {name: Each edge, engine: sim, p: LCD, q: LCE, edge: l1-0, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: LCE, edge: l1-3, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates,
     known_miss: {value: -0.0025, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: LCD, q: LCE, point: {arrivals: pareto}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, point: {arrivals: poisson}, verdict: dominates,
     known_miss: {value: -0.0022, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates,
     known_miss: {value: -0.0025, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, point: {arrivals: [poisson, poisson, pareto, pareto]}, verdict: dominates,
     known_miss: {value: -0.0023, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, point: {arrivals: [poisson, pareto, poisson, pareto]}, verdict: dominates,
     known_miss: {value: -0.0027, within: 0.0002, why: *head}}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, point: {arrivals: pareto}, verdict: dominates}
