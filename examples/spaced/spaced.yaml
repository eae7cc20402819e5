# On a line of four caches, every: 1 is LCE and every: 4 is LCD.
topology: {kind: line, layers: 4, capacity: 50}
workload: {objects: 1000, alpha: 0.8, warmup: 1000, requests: 4000, concurrency: 1}
policies: [spaced]
sweep: {every: [1, 2, 4]}
