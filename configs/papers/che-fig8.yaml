# Figure 8: one cache on a real trace, given by --trace
# Garetto, Leonardi, Martina: A Unified Approach to the Performance Analysis of Caching Systems.
# Its YouTube trace is unpublished, so name your own: `cachenet papers che-fig8 --trace FILE`, or
# `--set trace=FILE` with another command. Without one this file runs the default Zipf traffic, which is not Figure 8.
# Its text gives no q and no sizes. "Minor" and "not significant" are taken as within 15%.
topology: {kind: line, layers: 1}
policies:
  - {name: 3-LRU, k: 3}
  - {name: 2-LRU, k: 2}
  - {name: q-LRU, q: 0.1}
  - {name: LRU}
  - {name: FIFO, eviction: fifo}
  - {name: RANDOM, eviction: random}
models: none
sweep: {capacity: [0.1%, 0.3%, 1%, 3%]}
expect:
  - {name: 2-LRU beats LRU, metric: hit_ratio, order: [2-LRU, LRU]}
  - {name: 2-LRU beats q-LRU, metric: hit_ratio, order: [2-LRU, q-LRU]}
  - {name: A further stage adds little, policy: 3-LRU, of: 2-LRU, metric: hit_ratio, max: 1.15}
  - {name: The eviction matters little, policy: FIFO, of: LRU, metric: hit_ratio, value: 1, within: 0.15}
  - {name: The eviction matters little, policy: RANDOM, of: LRU, metric: hit_ratio, value: 1, within: 0.15}
