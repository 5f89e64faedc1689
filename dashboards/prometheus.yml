# A whole Prometheus configuration for one monitor on the same host.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: e2shark
    static_configs:
      - targets: ["127.0.0.1:9911"]
