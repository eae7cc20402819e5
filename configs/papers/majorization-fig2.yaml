# Figure 2: the BIG estimate against simulation
# Ramadan, Babaie, Zhang: A Framework for Evaluating Caching Policies in a Hierarchical Network of Caches.
# Its "line of five caches" is taken to count the origin, as its §V does. It gives no q.
topology: {kind: line, layers: 4}
workload: {objects: 10k, alpha: 1, requests: 2M}
policies:
  - {name: LRU(B), placement: big}
  - {name: LRU(I)}
  - {name: qLRU(B), placement: big, q: 0.5}
  - {name: qLRU(I), q: 0.5}
models: [big]
sweep: {capacity: [10, 50, 100, 500, 1000, 2500]}
expect:
  - {name: The estimate matches BIG, policy: LRU(B), metric: model_gap, max: 0.005}
  - {name: The estimate matches BIG, policy: qLRU(B), point: {capacity: 1000 or 2500}, metric: model_gap, max: 0.005}
  - {name: The estimate matches BIG, engine: sim, policy: qLRU(B), point: {capacity: 10}, metric: model_gap, max: 0.005,
     known_miss: {value: 0.0124, within: 0.0005, why: &why the first j caches do not act as one q-LRU cache where the coin decides every move}}
  - {name: The estimate matches BIG, engine: sim, policy: qLRU(B), point: {capacity: 50}, metric: model_gap, max: 0.005,
     known_miss: {value: 0.0109, within: 0.0005, why: *why}}
  - {name: The estimate matches BIG, engine: sim, policy: qLRU(B), point: {capacity: 100}, metric: model_gap, max: 0.005,
     known_miss: {value: 0.0099, within: 0.0005, why: *why}}
  - {name: The estimate matches BIG, engine: sim, policy: qLRU(B), point: {capacity: 500}, metric: model_gap, max: 0.005,
     known_miss: {value: 0.0058, within: 0.0005, why: *why}}
  - {name: BIG beats independent caches, engine: sim, metric: hit_ratio, order: [LRU(B), LRU(I)]}
  - {name: BIG beats independent caches, engine: sim, metric: hit_ratio, order: [qLRU(B), qLRU(I)]}
