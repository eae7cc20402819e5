# Figure 2: the BIG estimate against simulation
# Ramadan, Babaie, Zhang: A Framework for Evaluating Caching Policies in a Hierarchical Network of Caches.
# Its "line of five caches" is taken to count the origin, as its §V does. It gives no q.
# For qLRU(B) the model has the paper's hit ratio, but corrects its split among the layers.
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
  - {name: The estimate matches BIG, policy: qLRU(B), metric: model_gap, max: 0.005}
  - {name: BIG beats independent caches, engine: sim, metric: hit_ratio, order: [LRU(B), LRU(I)]}
  - {name: BIG beats independent caches, engine: sim, metric: hit_ratio, order: [qLRU(B), qLRU(I)]}
