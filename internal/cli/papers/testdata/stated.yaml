# The measured figures that docs/papers.md states, as expectations for each scenario. A value is held
# to half of its last digit, and a bound as it is written. For push-table1 the docs give twice the mean hops.
aggregation-fig2:
  - {policy: LFU, of: LRU, point: {objects: 100k, capacity: 1%}, metric: hit_ratio, value: 1.9, within: 0.05}
  - {policy: LFU, of: LRU, point: {objects: 10k, capacity: 1%}, metric: hit_ratio, value: 2.1, within: 0.05}
  - {policy: LFU, of: LRU, point: {objects: 1k, capacity: 1%}, metric: hit_ratio, value: 2.5, within: 0.05}
  - {policy: LFU, of: LRU, metric: hit_ratio, min: 1.35, max: 5.85}
aggregation-fig3:
  - {policy: LRU leaves, of: LRU, point: {objects: 1k}, metric: hit_ratio, value: 0.12, within: 0.005}
  - {policy: LRU leaves, of: LRU, point: {objects: 10k}, metric: hit_ratio, value: 0.16, within: 0.005}
  - {policy: LRU leaves, of: LRU, point: {objects: 100k}, metric: hit_ratio, value: 0.25, within: 0.005}
aggregation-fig4:
  - {policy: LRU, metric: availability, value: 0.995, within: 0.0005}
aggregation-vod:
  - {engine: model, point: {capacity: 364}, metric: hit_ratio, layer: 1, value: 0.371, within: 0.0005}
  - {engine: sim, point: {capacity: 364}, metric: hit_ratio, layer: 1, value: 0.442, within: 0.0005}
  - {engine: model, point: {capacity: 512}, metric: hit_ratio, layer: 1, value: 0.449, within: 0.0005}
  - {engine: sim, point: {capacity: 512}, metric: hit_ratio, layer: 1, value: 0.547, within: 0.0005}
  - {engine: model, point: {capacity: 728}, metric: hit_ratio, layer: 1, value: 0.528, within: 0.0005}
  - {engine: sim, point: {capacity: 728}, metric: hit_ratio, layer: 1, value: 0.652, within: 0.0005}
  - {engine: model, point: {capacity: 364}, metric: hit_ratio, layer: 2, value: 0.228, within: 0.0005}
  - {engine: sim, point: {capacity: 364}, metric: hit_ratio, layer: 2, value: 0.208, within: 0.0005}
  - {engine: model, point: {capacity: 512}, metric: hit_ratio, layer: 2, value: 0.265, within: 0.0005}
  - {engine: sim, point: {capacity: 512}, metric: hit_ratio, layer: 2, value: 0.239, within: 0.0005}
  - {engine: model, point: {capacity: 728}, metric: hit_ratio, layer: 2, value: 0.311, within: 0.0005}
  - {engine: sim, point: {capacity: 728}, metric: hit_ratio, layer: 2, value: 0.284, within: 0.0005}
  - {engine: model, point: {capacity: 364}, metric: hit_ratio, layer: 3, value: 0.185, within: 0.0005}
  - {engine: sim, point: {capacity: 364}, metric: hit_ratio, layer: 3, value: 0.172, within: 0.0005}
  - {engine: model, point: {capacity: 512}, metric: hit_ratio, layer: 3, value: 0.216, within: 0.0005}
  - {engine: sim, point: {capacity: 512}, metric: hit_ratio, layer: 3, value: 0.199, within: 0.0005}
  - {engine: model, point: {capacity: 728}, metric: hit_ratio, layer: 3, value: 0.255, within: 0.0005}
  - {engine: sim, point: {capacity: 728}, metric: hit_ratio, layer: 3, value: 0.240, within: 0.0005}
  - {engine: model, point: {capacity: 364}, metric: hit_ratio, value: 0.604, within: 0.0005}
  - {engine: sim, point: {capacity: 364}, metric: hit_ratio, value: 0.634, within: 0.0005}
  - {engine: model, point: {capacity: 512}, metric: hit_ratio, value: 0.682, within: 0.0005}
  - {engine: sim, point: {capacity: 512}, metric: hit_ratio, value: 0.724, within: 0.0005}
  - {engine: model, point: {capacity: 728}, metric: hit_ratio, value: 0.758, within: 0.0005}
  - {engine: sim, point: {capacity: 728}, metric: hit_ratio, value: 0.811, within: 0.0005}
che-fig5:
  - {metric: model_gap, max: 0.0015}
che-fig6:
  - {metric: model_gap, max: 0.0041}
  - {engine: sim, policy: LRU, point: {z: 10, capacity: 10k}, metric: hit_ratio, value: 0.447, within: 0.0005}
  - {engine: sim, policy: LFU, point: {z: 10, capacity: 10k}, metric: hit_ratio, value: 0.358, within: 0.0005}
che-fig7:
  - {metric: model_gap, max: 0.003}
che-fig8:
  - {policy: LRU, point: {capacity: 1%}, metric: hit_ratio, value: 0.392, within: 0.0005}
  - {policy: 2-LRU, point: {capacity: 1%}, metric: hit_ratio, value: 0.341, within: 0.0005}
  - {policy: q-LRU, point: {capacity: 1%}, metric: hit_ratio, value: 0.294, within: 0.0005}
che-fig9:
  - {method: poisson, metric: model_gap, min: 0.0115, max: 0.0675}
  - {method: che, point: {capacity: 100k}, metric: model_gap, value: 0.007, within: 0.0005}
che-fig10:
  - {method: refined, metric: model_gap, max: 0.005}
  - {method: che, policy: LCE, metric: model_gap, max: 0.009}
  - {method: che, policy: LCD, metric: model_gap, min: 0.0185, max: 0.0265}
che-fig11:
  - {policy: LCD, point: {alpha: 0.7, capacity: 1k}, metric: hit_ratio, value: 0.154, within: 0.0005}
  - {policy: LCP, point: {alpha: 0.7, capacity: 1k}, metric: hit_ratio, value: 0.085, within: 0.0005}
  - {policy: LCE, point: {alpha: 0.7, capacity: 1k}, metric: hit_ratio, value: 0.074, within: 0.0005}
che-fig13:
  - {metric: model_gap, max: 0.013}
che-fig14:
  - {of: LFU, point: {arrivals: poisson or hyper, q: 1e-9}, metric: hit_ratio, value: 0.998, within: 0.0005}
  - {of: LFU, point: {arrivals: pareto, q: 1e-9}, metric: hit_ratio, value: 0.80, within: 0.005}
macs-fig3-4:
  - {policy: 2Q, metric: iterations, min: 2, max: 2}
  - {policy: LCD, metric: iterations, min: 7, max: 8}
macs-fig5-7-9:
  - {metric: model_gap, max: 0.012}
macs-fig6-8-10:
  - {method: refined, metric: model_gap, max: 0.0025}
  - {method: macs, metric: model_gap, min: 0.0095, max: 0.0255}
  - {engine: sim, point: {alpha: 1.2, capacity: 1%}, metric: lookup_hit_ratio, value: 0.454, within: 0.0005}
  - {method: macs, point: {alpha: 1.2, capacity: 1%}, metric: lookup_hit_ratio, value: 0.466, within: 0.0005}
macs-fig11-13:
  - {policy: LCE, of: Opt, point: {alpha: 1, capacity: 0.1%}, metric: lookup_hit_ratio, value: 0.51, within: 0.005}
  - {policy: LCE, of: Opt, point: {alpha: 1, capacity: 1%}, metric: lookup_hit_ratio, value: 0.64, within: 0.005}
  - {policy: LCE, of: Opt, point: {alpha: 0.8, capacity: 0.5%}, metric: lookup_hit_ratio, value: 0.48, within: 0.005}
  - {policy: LCE, of: Opt, point: {alpha: 1.2, capacity: 0.5%}, metric: lookup_hit_ratio, value: 0.72, within: 0.005}
majorization-fig2:
  - {policy: LRU(B), metric: model_gap, max: 0.0013}
  - {policy: qLRU(B), metric: model_gap, max: 0.0011}
  - {engine: sim, policy: qLRU(B), point: {capacity: 10}, metric: share, layer: 1, value: 0.168, within: 0.0005}
  - {engine: model, policy: qLRU(I), point: {capacity: 10}, metric: share, layer: 1, value: 0.147, within: 0.0005} # equation (9)
majorization-fig7a:
  - {engine: sim, policy: LCD, point: {alpha: 0.8}, metric: hit_ratio, value: 0.933, within: 0.0005}
  - {engine: sim, policy: qLRU, point: {alpha: 0.8}, metric: hit_ratio, value: 0.929, within: 0.0005}
  - {engine: sim, policy: LCE, point: {alpha: 0.8}, metric: hit_ratio, value: 0.925, within: 0.0005}
  - {engine: sim, p: LCD, q: qLRU, metric: margin, min: -0.0035}
  - {engine: sim, p: LCD, q: LCE, metric: margin, min: -0.0035}
majorization-table1:
  - {engine: sim, p: LCD, q: LRU(B), point: {capacity: 1000}, metric: margin, value: -0.024, within: 0.0005}
  - {engine: sim, p: LCD, q: LRU(B), point: {capacity: 2500}, metric: margin, value: -0.098, within: 0.0005}
  - {engine: sim, p: LCD, q: LRU(B), point: {capacity: 3000}, metric: margin, value: -0.119, within: 0.0005}
  - {engine: sim, p: qLRU(B), q: qLRU, point: {capacity: 2500}, metric: margin, value: -0.008, within: 0.0005}
  - {engine: sim, p: qLRU(B), q: qLRU, point: {capacity: 3000}, metric: margin, value: -0.013, within: 0.0005}
majorization-table2:
  - {engine: sim, p: Static, q: qLRU(B), point: {capacity: 1000}, metric: margin, value: -0.0004, within: 0.00005}
  - {engine: model, p: Static, q: qLRU(B), point: {capacity: 1000}, metric: margin, value: -0.0003, within: 0.00005}
  - {engine: sim, p: Static, q: LCE, point: {capacity: 2500}, metric: margin, value: -0.0016, within: 0.00005}
  - {engine: sim, p: qLRU, q: LCE, point: {capacity: 1000}, metric: margin, value: -0.0013, within: 0.00005}
  - {engine: sim, p: qLRU, q: LCE, point: {capacity: 2500}, metric: margin, value: -0.010, within: 0.0005}
  - {engine: sim, p: qLRU, q: LCE, point: {capacity: 3000}, metric: margin, value: -0.013, within: 0.0005}
  - {engine: sim, p: LCD, q: LCE, point: {capacity: 2500}, metric: margin, value: -0.009, within: 0.0005}
  - {engine: sim, p: LCD, q: LCE, point: {capacity: 3000}, metric: margin, value: -0.015, within: 0.0005}
  - {engine: sim, p: LCD, q: qLRU, point: {capacity: 2500}, metric: margin, value: -0.017, within: 0.0005}
  - {engine: sim, p: LCD, q: qLRU, point: {capacity: 3000}, metric: margin, value: -0.021, within: 0.0005}
  - {engine: sim, p: Static, q: LCE, point: {capacity: 3000}, metric: margin, value: -0.013, within: 0.0005}
push-fig1:
  - {policy: MTF-Push, metric: model_gap, max: 0.001}
push-fig2:
  - {engine: sim, policy: Pull-Push, metric: share, layer: 1, value: 0.750, within: 0.0005}
  - {engine: sim, policy: MTF-Push, metric: share, layer: 1, value: 0.799, within: 0.0005}
push-table1:
  - {engine: sim, policy: LCE, point: {alpha: 0}, metric: mean_hops, value: 3.5855, within: 0.00025}
  - {engine: sim, policy: MTF-Push, point: {alpha: 0}, metric: mean_hops, value: 2.9980, within: 0.00025}
  - {engine: sim, policy: MCD FIFO, point: {alpha: 0}, metric: mean_hops, value: 3.1345, within: 0.00025}
  - {engine: sim, policy: Pull-Push FIFO, point: {alpha: 0}, metric: mean_hops, value: 3.0000, within: 0.00025}
  - {engine: sim, policy: MTF, point: {alpha: 0}, metric: mean_hops, value: 3.5990, within: 0.00025}
  - {engine: sim, policy: MCD LRU, point: {alpha: 0}, metric: mean_hops, value: 3.1340, within: 0.00025}
  - {engine: sim, policy: Pull-Push LRU, point: {alpha: 0}, metric: mean_hops, value: 3.0010, within: 0.00025}
  - {engine: sim, policy: LCE, point: {alpha: 0.8}, metric: mean_hops, value: 2.8930, within: 0.00025}
  - {engine: sim, policy: MTF-Push, point: {alpha: 0.8}, metric: mean_hops, value: 2.1085, within: 0.00025}
  - {engine: sim, policy: MCD FIFO, point: {alpha: 0.8}, metric: mean_hops, value: 2.2530, within: 0.00025}
  - {engine: sim, policy: Pull-Push FIFO, point: {alpha: 0.8}, metric: mean_hops, value: 1.7800, within: 0.00025}
  - {engine: sim, policy: MTF, point: {alpha: 0.8}, metric: mean_hops, value: 2.9435, within: 0.00025}
  - {engine: sim, policy: MCD LRU, point: {alpha: 0.8}, metric: mean_hops, value: 2.0975, within: 0.00025}
  - {engine: sim, policy: Pull-Push LRU, point: {alpha: 0.8}, metric: mean_hops, value: 1.7525, within: 0.00025}
  - {engine: sim, policy: LCE, point: {alpha: 1.2}, metric: mean_hops, value: 1.7250, within: 0.00025}
  - {engine: sim, policy: MTF-Push, point: {alpha: 1.2}, metric: mean_hops, value: 1.1355, within: 0.00025}
  - {engine: sim, policy: MCD FIFO, point: {alpha: 1.2}, metric: mean_hops, value: 1.3605, within: 0.00025}
  - {engine: sim, policy: Pull-Push FIFO, point: {alpha: 1.2}, metric: mean_hops, value: 0.9415, within: 0.00025}
  - {engine: sim, policy: MTF, point: {alpha: 1.2}, metric: mean_hops, value: 1.8160, within: 0.00025}
  - {engine: sim, policy: MCD LRU, point: {alpha: 1.2}, metric: mean_hops, value: 1.1655, within: 0.00025}
  - {engine: sim, policy: Pull-Push LRU, point: {alpha: 1.2}, metric: mean_hops, value: 0.9010, within: 0.00025}
  - {engine: sim, policy: LCE, point: {alpha: 2}, metric: mean_hops, value: 0.2730, within: 0.00025}
  - {engine: sim, policy: MTF-Push, point: {alpha: 2}, metric: mean_hops, value: 0.1565, within: 0.00025}
  - {engine: sim, policy: MCD FIFO, point: {alpha: 2}, metric: mean_hops, value: 0.2815, within: 0.00025}
  - {engine: sim, policy: Pull-Push FIFO, point: {alpha: 2}, metric: mean_hops, value: 0.1470, within: 0.00025}
  - {engine: sim, policy: MTF, point: {alpha: 2}, metric: mean_hops, value: 0.3310, within: 0.00025}
  - {engine: sim, policy: MCD LRU, point: {alpha: 2}, metric: mean_hops, value: 0.1895, within: 0.00025}
  - {engine: sim, policy: Pull-Push LRU, point: {alpha: 2}, metric: mean_hops, value: 0.1240, within: 0.00025}
push-timers:
  - {engine: model, point: {alpha: 0.8}, metric: mean_hops, value: 2.613, within: 0.0005}
  - {engine: sim, policy: Pull-Push, point: {alpha: 0.8}, metric: mean_hops, value: 2.615, within: 0.0005}
  - {engine: sim, policy: MTF-Push, point: {alpha: 0.8}, metric: mean_hops, value: 2.616, within: 0.0005}
