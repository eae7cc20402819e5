topology:
  kind: graph
  nodes: [a, b, {name: root, capacity: 1MiB, latitude: 59.3, longitude: 18.1}]
  links: [[a, root, 1ms], {from: b, to: root, delay: 4ms}]
  origins: [{node: root, delay: 30ms}]
  routing: hops
  edges: [a, b]
  total_capacity: 2MiB
  spread: degree
workload:
  trace:
    file: requests.csv
    format: csv
    columns: {id: url, time: 1, size: bytes, client: ip, edge: pop, method: verb}
  speed: 2
  requests: all
