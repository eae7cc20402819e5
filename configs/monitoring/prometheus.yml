# Scrapes one cachenet lab. Replace TARGETS_URL with the `targets` of `cachenet status --json`.
global:
  scrape_interval: 2s

scrape_configs:
  - job_name: cachenet
    # cachenet_info has a `role` of its own, which is the target's.
    honor_labels: true
    http_sd_configs:
      - url: TARGETS_URL
        refresh_interval: 5s
