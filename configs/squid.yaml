# Squid, from a command and a config of your own. Run it with --allow-command.
name: squid
topology: {kind: line, layers: 2, capacity: [8MiB, 16MiB]}
workload: {objects: 5000, alpha: 0.8, size: 32KiB, warmup: 3000, requests: 6000, concurrency: 1}
policies:
  - server:
      command: squid -N -d 1 -f {{config}}
      config: squid.conf
