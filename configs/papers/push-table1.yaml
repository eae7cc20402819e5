# Table 1: mean hops, with and without pushing
# The short paper that introduces MTF-Push and Pull-Push.
# It counts hops there and back, so each value here is half of the printed one. Its MCD and Pull-Push
# columns are met by FIFO eviction: LRU, which its text names, does better.
topology: {kind: line, layers: 4, capacity: 10}
workload: {objects: 100, requests: 2M}
policies:
  - {name: LCE}
  - {name: MTF, placement: mtf}
  - {name: MCD FIFO, placement: mcd, eviction: fifo}
  - {name: MCD LRU, placement: mcd}
  - {name: MTF-Push, placement: mtf-push}
  - {name: Pull-Push FIFO, placement: pull-push, eviction: fifo}
  - {name: Pull-Push LRU, placement: pull-push}
sweep: {alpha: [0, 0.8, 1.2, 2]}
expect:
  - {name: Table 1, engine: sim, policy: LCE, point: {alpha: 0}, metric: mean_hops, value: 3.5880, within: 0.015}
  - {name: Table 1, engine: sim, policy: LCE, point: {alpha: 0.8}, metric: mean_hops, value: 2.8865, within: 0.015}
  - {name: Table 1, engine: sim, policy: LCE, point: {alpha: 1.2}, metric: mean_hops, value: 1.7245, within: 0.015}
  - {name: Table 1, engine: sim, policy: LCE, point: {alpha: 2}, metric: mean_hops, value: 0.2705, within: 0.015}
  - {name: Table 1, engine: sim, policy: MCD FIFO, point: {alpha: 0}, metric: mean_hops, value: 3.1345, within: 0.015}
  - {name: Table 1, engine: sim, policy: MCD FIFO, point: {alpha: 0.8}, metric: mean_hops, value: 2.2475, within: 0.015}
  - {name: Table 1, engine: sim, policy: MCD FIFO, point: {alpha: 1.2}, metric: mean_hops, value: 1.3665, within: 0.015}
  - {name: Table 1, engine: sim, policy: MCD FIFO, point: {alpha: 2}, metric: mean_hops, value: 0.2815, within: 0.015}
  - {name: Table 1, engine: sim, policy: MTF-Push, point: {alpha: 0}, metric: mean_hops, value: 2.9990, within: 0.015}
  - {name: Table 1, engine: sim, policy: MTF-Push, point: {alpha: 0.8}, metric: mean_hops, value: 2.1065, within: 0.015}
  - {name: Table 1, engine: sim, policy: MTF-Push, point: {alpha: 1.2}, metric: mean_hops, value: 1.1335, within: 0.015}
  - {name: Table 1, engine: sim, policy: MTF-Push, point: {alpha: 2}, metric: mean_hops, value: 0.1565, within: 0.015}
  - {name: Table 1, engine: sim, policy: Pull-Push FIFO, point: {alpha: 0}, metric: mean_hops, value: 3.0005, within: 0.015}
  - {name: Table 1, engine: sim, policy: Pull-Push FIFO, point: {alpha: 0.8}, metric: mean_hops, value: 1.7820, within: 0.015}
  - {name: Table 1, engine: sim, policy: Pull-Push FIFO, point: {alpha: 1.2}, metric: mean_hops, value: 0.9390, within: 0.015}
  - {name: Table 1, engine: sim, policy: Pull-Push FIFO, point: {alpha: 2}, metric: mean_hops, value: 0.1480, within: 0.015}
  - {name: Pushing helps, engine: sim, metric: mean_hops, order: [MTF, MTF-Push]}
  - {name: Pushing helps, engine: sim, metric: mean_hops, order: [MCD LRU, Pull-Push LRU]}
  - {name: Table 1, engine: sim, policy: MTF, point: {alpha: 0.8}, metric: mean_hops, value: 2.8865, within: 0.015,
     known_miss: {value: 2.9433, within: 0.002, why: the printed column is LCE's}}
  - {name: Table 1, engine: sim, policy: MCD LRU, point: {alpha: 0.8}, metric: mean_hops, value: 2.2475, within: 0.015,
     known_miss: {value: 2.0974, within: 0.002, why: &why the printed column is FIFO's}}
  - {name: Table 1, engine: sim, policy: Pull-Push LRU, point: {alpha: 0.8}, metric: mean_hops, value: 1.7820, within: 0.015,
     known_miss: {value: 1.7526, within: 0.002, why: *why}}
