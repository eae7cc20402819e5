# Figures 5, 7 and 9: MACS against simulation, for 2Q
# The journal paper on MACS, which extends Ben Ammar, Ait Chellouche and Hadjadj-Aoul (ISCC 2017).
# It averages 30 runs; 3 already leave the noise far below the models' error.
replications: 3
topology: {kind: tree, layers: 5, arity: 2}
workload: {objects: 20k, requests: 1M}
policies: [{name: 2Q, k: 2}]
models: [macs]
sweep: {alpha: [0.8, 1, 1.2], capacity: [0.1%, 0.5%, 1%]}
expect:
  - {name: The model matches, metric: model_gap, max: 0.015}
