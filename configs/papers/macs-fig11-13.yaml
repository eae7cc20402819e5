# Figures 11 to 13: hit rates of four schemes, by MACS
# The journal paper on MACS, which extends Ben Ammar, Ait Chellouche and Hadjadj-Aoul (ISCC 2017).
# Its "total hit rate" behaves as all caches' hits over all their lookups.
topology: {kind: tree, layers: 5, arity: 2}
workload: {objects: 20k}
policies:
  - {name: Opt, placement: static}
  - {name: 2Q, k: 2, filter: 20}
  - {name: LCD, placement: lcd}
  - {name: LCE}
models: [macs]
sweep: {alpha: [0.8, 1, 1.2], capacity: [0.1%, 0.5%, 1%]}
expect:
  - {name: Figure 11, engine: model, metric: lookup_hit_ratio, order: [Opt, 2Q, LCD, LCE]}
  - {name: Figure 12, engine: model, metric: hit_ratio, layer: 1, order: [Opt, 2Q, LCD, LCE]}
  - {name: §5.3, engine: model, policy: LCE, of: Opt, point: {alpha: 1, capacity: 0.1%}, metric: lookup_hit_ratio, value: 53%, within: 2.5%}
  - {name: §5.3, engine: model, policy: LCE, of: Opt, point: {alpha: 1, capacity: 1%}, metric: lookup_hit_ratio, value: 63%, within: 2.5%}
  - {name: §5.3, engine: model, policy: LCE, of: Opt, point: {alpha: 0.8, capacity: 0.5%}, metric: lookup_hit_ratio, value: 47%, within: 2.5%}
  - {name: §5.3, engine: model, policy: LCE, of: Opt, point: {alpha: 1.2, capacity: 0.5%}, metric: lookup_hit_ratio, value: 71%, within: 2.5%}
