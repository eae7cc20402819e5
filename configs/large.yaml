# The tree of 1,365 caches from Garetto et al., live and in lockstep. It takes about 11 GiB.
name: large
topology: {kind: tree, layers: 6, arity: 4, capacity: 10}
workload:
  objects: 1000
  alpha: 1
  warmup: 0
  requests: 20000
  concurrency: 1      # so the live lab must equal the simulator cell for cell
policies:
  - {placement: lce}
models: none          # a model is of warm caches, and each edge gets only 20 requests
