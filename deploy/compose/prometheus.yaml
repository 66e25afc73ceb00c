global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - /prometheus/alerts.yaml

scrape_configs:
  # By DNS, so that `--scale worker=2` is seen too.
  - job_name: stringline-worker
    dns_sd_configs:
      - {names: [worker], type: A, port: 8000}
    # The labels that the Prometheus Operator would add.
    relabel_configs:
      - {target_label: namespace, replacement: stringline}
      - {target_label: pod, source_labels: [__address__]}
