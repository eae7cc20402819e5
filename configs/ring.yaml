# A ring of nine caches, of which a request tries four.
name: ring
topology:
  kind: ring
  nodes: 9
  layers: 4
  capacity: 100
workload:
  objects: 10000
  alpha: 0.8
  warmup: 20000
  requests: 60000
policies:
  - {name: LCE}
  - {name: LCP, placement: lcp, q: 0.25}
