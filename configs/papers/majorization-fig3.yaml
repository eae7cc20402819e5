# Figure 3: LCP against LCE, by equations (6) and (7)
# Ramadan, Babaie, Zhang: A Framework for Evaluating Caching Policies in a Hierarchical Network of Caches.
# The paper gives no q.
topology: {kind: line, layers: 2}
workload: {objects: 10k, alpha: 0.8}
policies:
  - {name: LCP, q: 0.5}
  - {name: LCE}
models: [che]
sweep: {capacity: [50, 100, 500, 1000, 2500, 3000]}
expect:
  - {name: Figure 3, engine: model, p: LCP, q: LCE, verdict: dominates}
