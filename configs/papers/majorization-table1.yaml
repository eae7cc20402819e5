# Table I, Figures 4a-d and 5: six policies under Poisson
# Ramadan, Babaie, Zhang: A Framework for Evaluating Caching Policies in a Hierarchical Network of Caches.
# Its "line of four caches" counts the origin. It gives no q.
# With one warm-up, all policies get the same requests, which sharpens the verdicts.
topology: {kind: line, layers: 3}
workload: {objects: 10k, alpha: 0.8, warmup: 2M, requests: 5M}
policies:
  - {name: Static, placement: static}
  - {name: LCD, placement: lcd}
  - {name: qLRU(B), placement: big, q: 0.5}
  - {name: LRU(B), placement: big}
  - {name: qLRU, q: 0.5}
  - {name: LCE}
models: [big]
sweep: {capacity: [50, 100, 500, 1000, 2500, 3000]}
expect:
  - {name: Table I, engine: sim, p: Static, q: LRU(B), verdict: dominates}
  - {name: Table I, engine: sim, p: Static, q: LCD, verdict: dominates}
  - {name: Table I, engine: sim, p: Static, q: LCE, verdict: dominates}
  - {name: Table I, engine: sim, p: LCD, q: LRU(B), point: {capacity: 50 or 100 or 500}, verdict: dominates}
  - {name: Table I, engine: sim, p: LCD, q: LRU(B), point: {capacity: 1000 or 2500 or 3000}, verdict: incomparable or dominated}
  - {name: Table I, engine: sim, p: LCD, q: LCE, verdict: dominates}
  - {name: Table I, engine: sim, p: LRU(B), q: LCE, verdict: dominates}
  - {name: Table I, engine: sim, p: Static, q: qLRU(B), verdict: dominates}
  - {name: Table I, engine: sim, p: Static, q: qLRU, verdict: dominates}
  - {name: Table I, engine: sim, p: qLRU(B), q: qLRU, point: {capacity: 50 or 100 or 500 or 1000}, verdict: dominates}
  - {name: Table I, engine: sim, p: qLRU(B), q: qLRU, point: {capacity: 2500}, verdict: dominates,
     known_miss: {value: -0.0083, within: 0.0005, why: &edge "a large BIG cache holds nearly everything, so its edge gets few coins and acts as LRU"}}
  - {name: Table I, engine: sim, p: qLRU(B), q: qLRU, point: {capacity: 3000}, verdict: dominates,
     known_miss: {value: -0.0131, within: 0.0005, why: *edge}}
  - {name: Table I, engine: sim, p: qLRU(B), q: LCE, verdict: dominates}
  - {name: Table I, engine: sim, p: qLRU, q: LCE, verdict: dominates}
  - {name: Table I, engine: sim, p: LCD, q: qLRU, verdict: dominates}
  - {name: Figure 4, engine: sim, metric: hit_ratio, order: [Static, LCD, qLRU, LCE]}
  - {name: Figure 4, engine: sim, metric: hit_ratio, order: [Static, qLRU(B), LRU(B), LCE]}
  - {name: Figure 4, engine: sim, metric: mean_hops, order: [LCE, qLRU, LCD, Static]}
  # The margins are those of an independent simulation.
  - {name: Figure 5, engine: sim, p: LCD, q: LRU(B), point: {capacity: 1000}, metric: margin, value: -0.024, within: 0.003}
  - {name: Figure 5, engine: sim, p: LCD, q: LRU(B), point: {capacity: 2500}, metric: margin, value: -0.099, within: 0.003}
  - {name: Figure 5, engine: sim, p: LCD, q: LRU(B), point: {capacity: 3000}, metric: margin, value: -0.119, within: 0.003}
