# Section 7.1: video on demand in an access network
# Ardelius, Grönvall, Westberg, Arvidsson: On the Effects of Caching in Access Aggregation Networks.
# Its table is the output of its own model, on the popularity of an unpublished trace. alpha and plateau
# are fitted to that table. The capacities are 256, 360 and 512 GB of 703 MB items.
# The simulation shows what real LRU caches would do with the same popularity.
topology: {kind: tree, layers: 3, arity: 10}
workload: {objects: 3518, alpha: 1.513, plateau: 115, requests: 2M}
policies: [{name: LRU}]
models: [fluid-unscaled]
sweep: {capacity: [364, 512, 728]}
expect:
  - {name: Leaf, engine: model, method: fluid-unscaled, point: {capacity: 364}, metric: hit_ratio, layer: 1, value: 0.376, within: 0.01}
  - {name: Leaf, engine: model, method: fluid-unscaled, point: {capacity: 512}, metric: hit_ratio, layer: 1, value: 0.448, within: 0.01}
  - {name: Leaf, engine: model, method: fluid-unscaled, point: {capacity: 728}, metric: hit_ratio, layer: 1, value: 0.523, within: 0.01}
  - {name: Middle, engine: model, method: fluid-unscaled, point: {capacity: 364}, metric: hit_ratio, layer: 2, value: 0.223, within: 0.01}
  - {name: Middle, engine: model, method: fluid-unscaled, point: {capacity: 512}, metric: hit_ratio, layer: 2, value: 0.264, within: 0.01}
  - {name: Middle, engine: model, method: fluid-unscaled, point: {capacity: 728}, metric: hit_ratio, layer: 2, value: 0.315, within: 0.01}
  - {name: Root, engine: model, method: fluid-unscaled, point: {capacity: 364}, metric: hit_ratio, layer: 3, value: 0.184, within: 0.01}
  - {name: Root, engine: model, method: fluid-unscaled, point: {capacity: 512}, metric: hit_ratio, layer: 3, value: 0.218, within: 0.01}
  - {name: Root, engine: model, method: fluid-unscaled, point: {capacity: 728}, metric: hit_ratio, layer: 3, value: 0.26, within: 0.01}
  - {name: Total, engine: model, method: fluid-unscaled, point: {capacity: 364}, metric: hit_ratio, value: 0.604, within: 0.01}
  - {name: Total, engine: model, method: fluid-unscaled, point: {capacity: 512}, metric: hit_ratio, value: 0.683, within: 0.01}
  - {name: Total, engine: model, method: fluid-unscaled, point: {capacity: 728}, metric: hit_ratio, value: 0.758, within: 0.01}
  - {name: The saving is a lower bound, engine: sim, point: {capacity: 512}, metric: hit_ratio, min: 0.683}
