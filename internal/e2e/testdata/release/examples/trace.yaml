# An access log, replayed through two edges and their parent.
name: trace
topology:
  kind: tree
  layers: 2
  capacity: [256KiB, 1MiB]
workload:
  trace: trace.log.gz   # made-up traffic; put the path of your own log here
  concurrency: 1        # keeps the log's order
policies:
  - {name: LRU, eviction: lru}
  - {name: SIEVE, eviction: sieve}
  - {name: S3-FIFO, eviction: s3fifo}
