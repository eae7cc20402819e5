# An ISP's video traffic: 100 DSLAMs under 10 BRAS under a root, each with a cache.
# The tree and its disks are those of Ardelius et al., section 7.1. The prices are made up.
name: aggregation
topology:
  arity: [10, 10]
  capacity: 360GB
  bandwidth: [2.5Gbit, 10Gbit, 100Gbit]
  delay: [1ms, 4ms, 20ms]
  failover: none   # those below a dead node go dark
workload:
  catalogue: 20TB
  size: 700MB
  alpha: 1
  traffic: 120Gbit
  profile: {period: 24h, levels: [0.2, 0.1, 0.5, 0.6, 0.8, 1]}
  scale: 1M        # in a live lab a video is 700 bytes,
  time_scale: 200  # and a day takes 7 minutes
costs: {storage: 20/TB, node: 50, transit: 300/Gbit, link: [20/Gbit, 10/Gbit]}
policies: [lce]
