# Figure 2: an object's place under exponential timers
# The short paper that introduces MTF-Push and Pull-Push.
# It gives no numbers. Here each object has λ = 1 and μ = 1/4, and eight caches stand for its endless line.
# Cache k, from 0, then has the share (1 − ρ) ρ^k, and the mean number of hops is ρ / (1 − ρ).
topology: {kind: line, layers: 8, capacity: 100}
workload: {objects: 100, alpha: 0, rate: 100, loop: closed, warmup: 10k, requests: 400k}
policies:
  - {name: Pull-Push, placement: pull-push, eviction: ttl, ttl: 4s, timers: exponential}
  - {name: MTF-Push, placement: mtf-push, eviction: ttl, ttl: 4s, timers: exponential}
expect:
  - {name: ρ = μ/λ, policy: Pull-Push, metric: share, layer: 1, value: 0.75, within: 0.005}
  - {name: ρ = μ/λ, policy: Pull-Push, metric: share, layer: 2, value: 0.1875, within: 0.005}
  - {name: ρ = μ/λ, policy: Pull-Push, metric: share, layer: 3, value: 0.0469, within: 0.005}
  - {name: ρ = μ/λ, policy: Pull-Push, metric: mean_hops, value: 0.3333, within: 0.015}
  - {name: ρ = λ/(λ+μ), engine: sim, policy: MTF-Push, metric: share, layer: 1, value: 0.2, within: 0.005,
     known_miss: {value: 0.8, within: 0.002, why: "a misprint: the paper's own chain gives ρ = μ/(λ+μ)"}}
  - {name: ρ = μ/(λ+μ), policy: MTF-Push, metric: share, layer: 1, value: 0.8, within: 0.005}
  - {name: ρ = μ/(λ+μ), policy: MTF-Push, metric: share, layer: 2, value: 0.16, within: 0.005}
  - {name: ρ = μ/(λ+μ), policy: MTF-Push, metric: share, layer: 3, value: 0.032, within: 0.005}
  - {name: ρ = μ/(λ+μ), policy: MTF-Push, metric: mean_hops, value: 0.25, within: 0.015}
