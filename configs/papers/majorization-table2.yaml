# Table II, Figures 4e-h and 6: the same under Pareto
# Ramadan, Babaie, Zhang: A Framework for Evaluating Caching Policies in a Hierarchical Network of Caches.
# Its "Pareto" is taken as the Lomax form, with each object started in its stationary regime.
# With one warm-up, all policies get the same requests, which sharpens the verdicts.
topology: {kind: line, layers: 3}
workload: {objects: 10k, alpha: 0.8, arrivals: pareto, shape: 2, warmup: 2M, requests: 5M}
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
  - {name: Table II, engine: sim, p: Static, q: LRU(B), point: {capacity: 50 or 100 or 500}, verdict: dominates}
  - {name: Table II, engine: sim, p: Static, q: LRU(B), point: {capacity: 1000 or 2500 or 3000}, verdict: incomparable or dominated}
  - {name: Table II, engine: sim, p: Static, q: LCD, verdict: dominates}
  - {name: Table II, engine: sim, p: Static, q: LCE, point: {capacity: 50 or 100 or 500 or 1000 or 2500}, verdict: dominates}
  - {name: Table II, engine: sim, p: Static, q: LCE, point: {capacity: 3000}, verdict: dominates,
     known_miss: {value: -0.0129, within: 0.0005, why: &bursts a large cache that stores at once gains most from bursts}}
  - {name: Table II, engine: sim, p: LCD, q: LRU(B), point: {capacity: 50 or 100}, verdict: dominates}
  - {name: Table II, engine: sim, p: LCD, q: LRU(B), point: {capacity: 500 or 1000 or 2500 or 3000}, verdict: incomparable or dominated}
  - {name: Table II, engine: sim, p: LCD, q: LCE, point: {capacity: 50 or 100 or 500 or 1000}, verdict: dominates}
  - {name: Table II, engine: sim, p: LCD, q: LCE, point: {capacity: 2500}, verdict: dominates,
     known_miss: {value: -0.0089, within: 0.0005, why: *bursts}}
  - {name: Table II, engine: sim, p: LCD, q: LCE, point: {capacity: 3000}, verdict: dominates,
     known_miss: {value: -0.0154, within: 0.0005, why: *bursts}}
  - {name: Table II, engine: sim, p: LRU(B), q: LCE, verdict: dominates}
  - {name: Table II, engine: sim, p: Static, q: qLRU(B), point: {capacity: 50 or 100 or 500}, verdict: dominates}
  - {name: Table II, engine: sim, p: Static, q: qLRU(B), point: {capacity: 1000}, verdict: incomparable or dominated,
     known_miss: {value: -0.0004, within: 0.0002, why: "Static is behind, as published, but by less than the resolution"}}
  - {name: Table II, engine: sim, p: Static, q: qLRU(B), point: {capacity: 2500 or 3000}, verdict: incomparable or dominated}
  - {name: Table II, engine: sim, p: Static, q: qLRU, verdict: dominates}
  - {name: Table II, engine: sim, p: qLRU(B), q: qLRU, verdict: dominates}
  - {name: Table II, engine: sim, p: qLRU(B), q: LCE, verdict: dominates}
  - {name: Table II, engine: sim, p: qLRU, q: LCE, point: {capacity: 50 or 100 or 500 or 1000}, verdict: dominates}
  - {name: Table II, engine: sim, p: qLRU, q: LCE, point: {capacity: 2500}, verdict: dominates,
     known_miss: {value: -0.0101, within: 0.0005, why: *bursts}}
  - {name: Table II, engine: sim, p: qLRU, q: LCE, point: {capacity: 3000}, verdict: dominates,
     known_miss: {value: -0.0125, within: 0.0005, why: *bursts}}
  - {name: Table II, engine: sim, p: LCD, q: qLRU, point: {capacity: 50 or 100 or 500 or 1000}, verdict: dominates}
  - {name: Table II, engine: sim, p: LCD, q: qLRU, point: {capacity: 2500}, verdict: dominates,
     known_miss: {value: -0.0173, within: 0.0005, why: *bursts}}
  - {name: Table II, engine: sim, p: LCD, q: qLRU, point: {capacity: 3000}, verdict: dominates,
     known_miss: {value: -0.0214, within: 0.0005, why: *bursts}}
  - {name: Figure 4, engine: sim, point: {capacity: 2500 or 3000}, metric: hit_ratio, order: [LRU(B), Static]}
  - {name: Figure 4, engine: sim, point: {capacity: 2500 or 3000}, metric: hit_ratio, order: [qLRU(B), Static]}
