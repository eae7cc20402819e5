# An uneven network, written inline, with two origins.
name: graph
topology:
  kind: graph
  links:                      # [from, to, one-way delay]
    - [village, town, 2ms]
    - [suburb, town, 1ms]
    - [town, north, 3ms]
    - [campus, north, 1ms]
    - [harbour, south, 2ms]
    - [town, south, 6ms]
    - [north, south, 4ms]
    - [north, origin, 8ms]
    - [south, origin, 10ms]
  edges: [village, suburb, campus, harbour]
  total_capacity: 15%         # of the catalogue, over all caches
  spread: degree              # even, degree or betweenness
workload:
  objects: 5000
  alpha: 0.9
  weight: [1, 3, 2, 2]        # each edge's rate, in the order of topology.edges
  warmup: 8000
  requests: 25000
  concurrency: 64
policies:
  - {name: LCD, placement: lcd}
