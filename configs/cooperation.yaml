# Six caches that work together, against the same six each on its own route.
# Hashing stores no object twice and hits most, but goes a longer way. See docs/cooperation.md.
name: cooperation
topology:
  kind: graph
  nodes: [a, b, c, d, e, f, {name: g, capacity: 0}]
  links: [[a, b, 2ms], [b, e, 5ms], [b, c, 9ms], [c, f, 3ms], [d, f, 4ms], [c, d, 6ms],
          [e, g, 7ms], [f, g, 11ms], [g, origin, 20ms]]
  edges: [a, b, c, d]
  capacity: 100
workload:
  objects: 10k
  alpha: 0.8
  warmup: 10k
  requests: 30k
policies:
  - {placement: lce}
  - {lookup: hash}
  - {lookup: hash, local: 25%}
  - {lookup: hash-asymmetric}
  - {lookup: hash-multicast}
  - {lookup: nearest, placement: lcd}
