# Figures 3 and 4: the fixed points converge quickly
# The journal paper on MACS, which extends Ben Ammar, Ait Chellouche and Hadjadj-Aoul (ISCC 2017).
# Its captions say "a single node", but LCD stores by the next cache's hits, so LCD gets a second cache.
# They give no α, so these are its §5's. cachenet's solver is accelerated, where Algorithm 1 is not.
topology: {kind: line, layers: 2, capacity: 200}
workload: {objects: 20k}
policies:
  - {name: 2Q, k: 2, capacity: [200, 0]}
  - {name: LCD, placement: lcd}
models: [macs]
sweep: {alpha: [0.8, 1, 1.2]}
expect:
  - {name: Figure 3, engine: model, policy: 2Q, metric: iterations, max: 10}
  - {name: Figure 4, engine: model, policy: LCD, metric: iterations, max: 10}
