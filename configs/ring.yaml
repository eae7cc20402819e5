# A ring of nine caches, where a request tries four of them clockwise.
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
