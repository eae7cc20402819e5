# A ring of nine caches, of which a request tries four.
name: ring
topology:
  kind: ring
  nodes: 9
  layers: 4
  capacity: 50
workload:
  objects: 2000
  alpha: 0.8
  warmup: 6000
  requests: 20000
policies:
  - {name: LCE}
  - {name: LCP, placement: lcp, q: 0.25}
