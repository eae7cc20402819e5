# An ISP's aggregation network (DSLAM, BRAS, root) loses a BRAS.
name: isp
topology:
  kind: graph
  nodes:
    - {name: dslam-1, capacity: 50}
    - {name: dslam-2, capacity: 50}
    - {name: dslam-3, capacity: 50}
    - {name: dslam-4, capacity: 50}
    - {name: dslam-5, capacity: 50}
    - {name: bras-east, capacity: 600}
    - {name: bras-west, capacity: 400}
    - {name: root, capacity: 400}
  links:
    - {from: dslam-1, to: bras-east, delay: 1ms}
    - {from: dslam-2, to: bras-east, delay: 1ms}
    - {from: dslam-3, to: bras-east, delay: 2ms}
    - {from: dslam-4, to: bras-west, delay: 1ms}
    - {from: dslam-5, to: bras-west, delay: 2ms}
    - {from: bras-east, to: root, delay: 4ms}
    - {from: bras-west, to: root, delay: 5ms}
    - {from: root, to: origin, delay: 20ms}
workload:
  objects: 2000
  alpha: 1
  rate: 1000
  warmup: 6000
  requests: 14000
faults:
  - {at: 4s, do: kill, node: bras-east, for: 4s}
expect:
  - {metric: failed, max: 0}
