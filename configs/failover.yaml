# A BRAS dies, and its DSLAMs take their backup links. Change failover to none, and they go dark.
name: failover
topology:
  kind: graph
  failover: reroute
  edges: [dslam-1, dslam-2, dslam-3, dslam-4]
  capacity: [50, 400, 400]
  links:
    - [dslam-1, bras-east, 1ms]
    - [dslam-2, bras-east, 1ms]
    - [dslam-3, bras-west, 1ms]
    - [dslam-4, bras-west, 1ms]
    - [dslam-1, bras-west, 6ms]   # the backup links
    - [dslam-2, bras-west, 6ms]
    - [bras-east, root, 4ms]
    - [bras-west, root, 4ms]
    - [root, origin, 20ms]
workload:
  objects: 2000
  alpha: 1
  rate: 1000
  warmup: 6000
  requests: 12000
faults:
  - {at: 4s, do: kill, node: bras-east, for: 4s}
