# Real Varnish and nginx beside cachenet's own LRU. It needs both programs.
name: servers
topology: {kind: line, layers: 1, capacity: 500}
workload: {objects: 5000, alpha: 0.8, size: 64KiB, warmup: 3000, requests: 10000, concurrency: 1}
policies:
  - {eviction: lru}
  - {server: varnish}
  - {server: nginx}
