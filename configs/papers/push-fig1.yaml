# Figure 1: where each file is stored
# The short paper that introduces MTF-Push and Pull-Push.
# It gives no α. The curves are in the folder occupancy. Under Poisson arrivals a file's share of hits
# in a cache is its share of the time there, so the hit matrices check them.
topology: {kind: line, layers: 4, capacity: 10}
workload: {objects: 100, alpha: 0.8, requests: 2M}
policies:
  - {name: Optimal, placement: static}
  - {name: Pull-Push, placement: pull-push}
  - {name: MTF-Push, placement: mtf-push}
expect:
  - {name: Che matches MTF-Push, policy: MTF-Push, metric: model_gap, max: 0.005}
  - {name: Pull-Push is nearer the optimum, p: Pull-Push, q: MTF-Push, verdict: dominates}
  - {name: Pull-Push is nearer the optimum, p: Optimal, q: Pull-Push, verdict: dominates}
