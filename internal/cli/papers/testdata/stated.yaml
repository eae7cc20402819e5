# The measured figures that docs/papers.md states, as expectations for each scenario. A value is held
# to half of its last digit, and a bound as it is written. The docs give twice the mean hops.
aggregation-fig2:
  - {policy: LFU, of: LRU, point: {objects: 100k, capacity: 1%}, metric: hit_ratio, value: 1.9, within: 0.05}
  - {policy: LFU, of: LRU, point: {objects: 10k, capacity: 1%}, metric: hit_ratio, value: 2.1, within: 0.05}
  - {policy: LFU, of: LRU, point: {objects: 1k, capacity: 1%}, metric: hit_ratio, value: 2.4, within: 0.05}
  - {policy: LFU, of: LRU, metric: hit_ratio, min: 1.25, max: 5.85}
aggregation-fig3:
  - {policy: LRU leaves, of: LRU, point: {objects: 1k}, metric: hit_ratio, value: 0.12, within: 0.005}
  - {policy: LRU leaves, of: LRU, point: {objects: 10k}, metric: hit_ratio, value: 0.16, within: 0.005}
  - {policy: LRU leaves, of: LRU, point: {objects: 100k}, metric: hit_ratio, value: 0.25, within: 0.005}
aggregation-fig4:
  - {policy: LRU, metric: availability, value: 0.998, within: 0.0005}
aggregation-vod:
  - {engine: sim, point: {capacity: 364}, metric: hit_ratio, layer: 1, value: 0.383, within: 0.0005}
  - {engine: sim, point: {capacity: 512}, metric: hit_ratio, layer: 1, value: 0.448, within: 0.0005}
  - {engine: sim, point: {capacity: 728}, metric: hit_ratio, layer: 1, value: 0.524, within: 0.0005}
  - {engine: sim, point: {capacity: 364}, metric: hit_ratio, layer: 2, value: 0.145, within: 0.0005}
  - {engine: sim, point: {capacity: 512}, metric: hit_ratio, layer: 2, value: 0.180, within: 0.0005}
  - {engine: sim, point: {capacity: 728}, metric: hit_ratio, layer: 2, value: 0.229, within: 0.0005}
  - {engine: sim, point: {capacity: 364}, metric: hit_ratio, layer: 3, value: 0.127, within: 0.0005}
  - {engine: sim, point: {capacity: 512}, metric: hit_ratio, layer: 3, value: 0.161, within: 0.0005}
  - {engine: sim, point: {capacity: 728}, metric: hit_ratio, layer: 3, value: 0.210, within: 0.0005}
  - {engine: sim, point: {capacity: 364}, metric: hit_ratio, value: 0.540, within: 0.0005}
  - {engine: sim, point: {capacity: 512}, metric: hit_ratio, value: 0.620, within: 0.0005}
  - {engine: sim, point: {capacity: 728}, metric: hit_ratio, value: 0.710, within: 0.0005}
che-fig5:
  - {metric: model_gap, max: 0.0015}
che-fig6:
  - {metric: model_gap, max: 0.0041}
  - {engine: sim, policy: LRU, point: {z: 10, capacity: 10k}, metric: hit_ratio, value: 0.447, within: 0.0005}
  - {engine: sim, policy: LFU, point: {z: 10, capacity: 10k}, metric: hit_ratio, value: 0.358, within: 0.0005}
che-fig7:
  - {metric: model_gap, max: 0.003}
che-fig9:
  - {method: poisson, metric: model_gap, min: 0.0115, max: 0.0675}
  - {method: che, point: {capacity: 100k}, metric: model_gap, value: 0.007, within: 0.0005}
che-fig10:
  - {policy: LCE, metric: model_gap, max: 0.009}
  - {policy: LCD, metric: model_gap, min: 0.0185, max: 0.0265}
che-fig11:
  - {policy: LCD, point: {alpha: 0.7, capacity: 1k}, metric: hit_ratio, value: 0.154, within: 0.0005}
  - {policy: LCP, point: {alpha: 0.7, capacity: 1k}, metric: hit_ratio, value: 0.085, within: 0.0005}
  - {policy: LCE, point: {alpha: 0.7, capacity: 1k}, metric: hit_ratio, value: 0.074, within: 0.0005}
che-fig13:
  - {metric: model_gap, max: 0.013}
che-fig14:
  - {of: LFU, point: {arrivals: poisson or hyper, q: 1e-9}, metric: hit_ratio, value: 0.998, within: 0.0005}
  - {of: LFU, point: {arrivals: pareto, q: 1e-9}, metric: hit_ratio, value: 0.80, within: 0.005}
macs-fig5-7-9:
  - {metric: model_gap, max: 0.012}
macs-fig6-8-10:
  - {metric: model_gap, min: 0.0095, max: 0.0255}
  - {engine: sim, point: {alpha: 1.2, capacity: 1%}, metric: lookup_hit_ratio, value: 0.454, within: 0.0005}
  - {engine: model, point: {alpha: 1.2, capacity: 1%}, metric: lookup_hit_ratio, value: 0.466, within: 0.0005}
macs-fig11-13:
  - {policy: LCE, of: Opt, point: {alpha: 1, capacity: 0.1%}, metric: lookup_hit_ratio, value: 0.51, within: 0.005}
  - {policy: LCE, of: Opt, point: {alpha: 1, capacity: 1%}, metric: lookup_hit_ratio, value: 0.64, within: 0.005}
  - {policy: LCE, of: Opt, point: {alpha: 0.8, capacity: 0.5%}, metric: lookup_hit_ratio, value: 0.48, within: 0.005}
  - {policy: LCE, of: Opt, point: {alpha: 1.2, capacity: 0.5%}, metric: lookup_hit_ratio, value: 0.72, within: 0.005}
majorization-fig2:
  - {policy: LRU(B), metric: model_gap, max: 0.0013}
  - {policy: qLRU(B), metric: model_gap, max: 0.0125}
majorization-fig7a:
  - {engine: sim, policy: LCD, point: {alpha: 0.8}, metric: hit_ratio, value: 0.933, within: 0.0005}
  - {engine: sim, policy: qLRU, point: {alpha: 0.8}, metric: hit_ratio, value: 0.947, within: 0.0005}
majorization-table1:
  - {engine: sim, p: LCD, q: LRU(B), point: {capacity: 1000}, metric: margin, value: -0.024, within: 0.0005}
  - {engine: sim, p: LCD, q: LRU(B), point: {capacity: 2500}, metric: margin, value: -0.098, within: 0.0005}
  - {engine: sim, p: LCD, q: LRU(B), point: {capacity: 3000}, metric: margin, value: -0.119, within: 0.0005}
majorization-table2:
  - {engine: sim, p: qLRU(B), q: LCE, point: {capacity: 1000}, metric: margin, value: -0.001, within: 0.0005}
  - {engine: sim, p: qLRU(B), q: LCE, point: {capacity: 2500}, metric: margin, value: -0.010, within: 0.0005}
  - {engine: sim, p: qLRU(B), q: LCE, point: {capacity: 3000}, metric: margin, value: -0.012, within: 0.0005}
  - {engine: sim, p: qLRU, q: LCE, point: {capacity: 1000}, metric: margin, value: -0.001, within: 0.0005}
  - {engine: sim, p: qLRU, q: LCE, point: {capacity: 2500}, metric: margin, value: -0.010, within: 0.0005}
  - {engine: sim, p: qLRU, q: LCE, point: {capacity: 3000}, metric: margin, value: -0.013, within: 0.0005}
  - {engine: sim, p: LCD, q: LCE, point: {capacity: 2500}, metric: margin, value: -0.009, within: 0.0005}
  - {engine: sim, p: LCD, q: LCE, point: {capacity: 3000}, metric: margin, value: -0.015, within: 0.0005}
  - {engine: sim, p: LCD, q: qLRU, point: {capacity: 2500}, metric: margin, value: -0.017, within: 0.0005}
  - {engine: sim, p: LCD, q: qLRU, point: {capacity: 3000}, metric: margin, value: -0.021, within: 0.0005}
  - {engine: sim, p: Static, q: LCE, point: {capacity: 3000}, metric: margin, value: -0.013, within: 0.0005}
push-fig1:
  - {policy: MTF-Push, metric: model_gap, max: 0.001}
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
