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
  - {name: Figure 7b, engine: sim, metric: hit_ratio, order: [LCD, qLRU], known_miss: &why "at q = 0.5 qLRU has more hits in all, and LCD more at the edge"}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-0, verdict: dominates, known_miss: *why}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-1, verdict: dominates, known_miss: *why}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-2, verdict: dominates, known_miss: *why}
  - {name: Each edge, engine: sim, p: LCD, q: qLRU, edge: l1-3, verdict: dominates, known_miss: *why}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-0, verdict: dominates,
     known_miss: &head "LCE is slightly surer to hold the most popular objects, and has more hits at a Pareto edge"}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-1, verdict: dominates, known_miss: *head}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-2, verdict: dominates, known_miss: *head}
  - {name: Each edge, engine: sim, p: qLRU, q: LCE, edge: l1-3, verdict: dominates, known_miss: *head}
