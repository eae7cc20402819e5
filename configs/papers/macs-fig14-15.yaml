# Figures 14 and 15: distance and provider load, by MACS
# The journal paper on MACS, which extends Ben Ammar, Ait Chellouche and Hadjadj-Aoul (ISCC 2017).
topology: {kind: tree, layers: 5, arity: 2}
workload: {objects: 20k}
policies:
  - {name: Opt, placement: static}
  - {name: Opt by the provider, placement: static, toward: origin}
  - {name: 2Q, k: 2, filter: 20}
  - {name: LCD, placement: lcd}
  - {name: LCE}
models: [macs]
sweep: {alpha: [0.8, 1, 1.2], capacity: [0.1%, 0.5%, 1%]}
expect:
  - {name: Figure 14, engine: model, metric: distance_reduction, order: [Opt, 2Q, LCD, LCE]}
  - {name: Figure 15, engine: model, metric: origin_load, order: [LCE, LCD, 2Q, Opt by the provider]}
