# Section 7.1: video on demand in an access network
# Ardelius, Grönvall, Westberg, Arvidsson: On the Effects of Caching in Access Aggregation Networks.
# The trace is unpublished. Its catalogue's size is the paper's, and α is fitted to the leaves' hit rate
# at 360 GB, so that one value is no test. The capacities are 256, 360 and 512 GB of 703 MB items.
topology: {kind: tree, layers: 3, arity: 10}
workload: {objects: 3518, alpha: 0.764, requests: 4M}
policies: [{name: LRU}]
models: [che, fluid]
sweep: {capacity: [364, 512, 728]}
expect:
  - {name: Leaf, method: che, point: {capacity: 364}, metric: hit_ratio, layer: 1, value: 0.376, within: 0.01}
  - {name: Leaf, method: che, point: {capacity: 512}, metric: hit_ratio, layer: 1, value: 0.448, within: 0.01}
  - {name: Leaf, method: che, point: {capacity: 728}, metric: hit_ratio, layer: 1, value: 0.523, within: 0.01}
  - {name: Middle, engine: sim, point: {capacity: 364}, metric: hit_ratio, layer: 2, value: 0.223, within: 0.01,
     known_miss: {value: 0.1454, within: 0.0005, why: &why no model or simulation of Zipf traffic reaches the upper levels}}
  - {name: Middle, engine: sim, point: {capacity: 512}, metric: hit_ratio, layer: 2, value: 0.264, within: 0.01,
     known_miss: {value: 0.1799, within: 0.0005, why: *why}}
  - {name: Middle, engine: sim, point: {capacity: 728}, metric: hit_ratio, layer: 2, value: 0.315, within: 0.01,
     known_miss: {value: 0.2288, within: 0.0005, why: *why}}
  - {name: Root, engine: sim, point: {capacity: 364}, metric: hit_ratio, layer: 3, value: 0.184, within: 0.01,
     known_miss: {value: 0.1272, within: 0.0005, why: *why}}
  - {name: Root, engine: sim, point: {capacity: 512}, metric: hit_ratio, layer: 3, value: 0.218, within: 0.01,
     known_miss: {value: 0.1609, within: 0.0005, why: *why}}
  - {name: Root, engine: sim, point: {capacity: 728}, metric: hit_ratio, layer: 3, value: 0.26, within: 0.01,
     known_miss: {value: 0.2101, within: 0.0005, why: *why}}
  - {name: Total, engine: sim, point: {capacity: 364}, metric: hit_ratio, value: 0.604, within: 0.01,
     known_miss: {value: 0.5398, within: 0.0005, why: *why}}
  - {name: Total, engine: sim, point: {capacity: 512}, metric: hit_ratio, value: 0.683, within: 0.01,
     known_miss: {value: 0.6201, within: 0.0005, why: *why}}
  - {name: Total, engine: sim, point: {capacity: 728}, metric: hit_ratio, value: 0.758, within: 0.01,
     known_miss: {value: 0.7100, within: 0.0005, why: *why}}
