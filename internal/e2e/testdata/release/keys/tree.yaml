name: tree
seed: 7
replications: 2
topology:
  kind: tree
  layers: 3
  arity: 2
  capacity: [10, 2%, 30]
  delay: [1ms, 4ms, 20ms]
  edges: leaves
  caches: all
  overrides: [{node: l2-1, capacity: 20, delay: 2ms}, {nodes: [l1-0], capacity: 5}, {layer: 3, delay: 9ms}]
workload:
  objects: 1k
  alpha: 0.8
  arrivals: [poisson, poisson, pareto, hyper]
  shape: 2.5
  z: 5
  weight: [2, 1, 1, 1]
  order: [same, reverse, shuffle, shift]
  shift: 3
  size: {distribution: lognormal, mean: 1KiB, sigma: 1, min: 100B, max: 8KiB}
  warmup: auto
  requests: 20k
  concurrency: 4
  rate: 1000
  loop: closed
  overrides:
    - {node: l1-0, alpha: 1.2, weight: 3, order: shift, shift: 2}
    - {nodes: [l1-1], arrivals: pareto, shape: 3}
    - {layer: 1, z: 4}
policies:
  - {name: LCE, eviction: lru, placement: lce, coalesce: true, capacity: 20}
  - {name: LCP, placement: lcp, q: 0.25}
  - {name: Staged, k: 2, filter: 10}
  - {name: Static, placement: static, toward: origin}
  - {name: Big, placement: big, partition: [1, 2, 1, 1]}
  - {name: Timed, eviction: ttl, ttl: 2s, timers: exponential, ttl_per_object: [5s, 3s]}
  - name: Mixed
    overrides:
      - {layer: 3, eviction: ttl, ttl: 1s, timers: fixed, ttl_per_object: [2s]}
      - {node: l2-0, placement: lcd, q: 0.5, coalesce: true}
      - {nodes: [l1-0], k: 2, filter: 5}
sweep: {seed: [7, 8]}
faults:
  - {at: 1s, do: kill, node: l2-0, for: 1s}
  - {at: 2s, do: pause, nodes: [l1-0, controller], for: 1s}
  - {at: 3s, do: isolate, layer: 1, share: 25%, for: 1s}
  - {at: 4000, do: flush, layer: 2}
  - {at: 5s, do: partition, between: [[l1-0, l1-1], [l2-0]], for: 1s}
  - {at: 6s, do: loss, link: [l1-0, l2-0], loss: 5%, for: 1s}
  - {at: 7s, do: delay, link: [l3-0, origin], delay: 5ms, jitter: 1ms, for: 1s}
  - {at: 8s, do: bandwidth, link: [client, l1-0], bandwidth: 10Mbit, for: 1s}
  - {at: 9s, do: slow, node: origin, delay: 20ms, for: 1s}
  - {at: 10s, do: fail, node: origin, errors: 20%, for: 1s}
  - {at: 11s, do: kill, node: bus, for: 1s}
expect:
  - {name: Named, engine: sim, policy: LCP, of: LCE, point: {seed: 7 or 8}, metric: hit_ratio, min: 0.2, max: 2}
  - {metric: share, layer: origin, value: 0.5, within: 0.1, known_miss: a reason}
  - {metric: byte_hit_ratio, edge: l1-0, order: [LCP, LCE]}
  - {p: LCP, q: LCE, verdict: dominates or dominated or equivalent or incomparable}
  - {p: LCP, q: LCE, metric: margin, min: -0.1}
  - {metric: model_gap, method: che, max: 0.1}
  - {metric: time_to_detect, fault: 1, max: 2s}
  - {metric: lookup_hit_ratio, min: 0}
  - {metric: origin_load, min: 0}
  - {metric: mean_hops, min: 0}
  - {metric: distance_reduction, min: 0}
  - {metric: redundancy, min: 0}
  - {metric: availability, min: 0}
  - {metric: copies, min: 0}
  - {metric: requests, min: 0}
  - {metric: failed, min: 0}
  - {metric: coalesced, min: 0}
  - {metric: sim_gap, min: 0}
  - {metric: achieved_rate, min: 0}
  - {metric: corrupt, min: 0}
  - {metric: false_alarms, min: 0}
  - {metric: unexplained, min: 0}
  - {metric: time_to_reroute, min: 0}
  - {metric: time_to_recover, min: 0}
  - {metric: extra_origin_requests, min: 0}
  - {metric: degraded_hit_ratio, min: 0}
  - {metric: latency_mean, min: 0}
  - {metric: latency_p50, min: 0}
  - {metric: latency_p90, min: 0}
  - {metric: latency_p99, min: 0}
  - {metric: latency_p999, min: 0}
  - {metric: latency_max, min: 0}
  - {metric: held, node: l1-0, min: 0}
  - {metric: delay, node: l1-0, min: 0}
  - {metric: lookups, node: l1-0, min: 0}
  - {metric: hits, node: l1-0, min: 0}
  - {metric: link_requests, node: l1-0, min: 0}
  - {metric: link_bytes, node: l1-0, min: 0}
  - {metric: pushes, node: l1-0, min: 0}
  - {metric: push_bytes, node: l1-0, min: 0}
