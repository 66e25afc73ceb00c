apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

labels:
  - pairs:
      app.kubernetes.io/name: stringline
    includeSelectors: true

resources:
  - display-deployment.yaml
  - display-disruption-budget.yaml
  - display-network-policy.yaml
  - display-service.yaml
  - egress-network-policy.yaml
  - prometheus-rule.yaml
  - service-account.yaml
  - service-monitor.yaml
  - worker-deployment.yaml
  - worker-disruption-budget.yaml
  - worker-network-policy.yaml
  - worker-service.yaml

configMapGenerator:
  # Any option of docs/configuration.md can be set here. A change rolls the pods.
  - name: stringline
    literals:
      - STRINGLINE_BROKERS=kafka-kafka-bootstrap:9092
      # A restart would not bring the broker back.
      - STRINGLINE_BROKER_WAIT=inf
      - STRINGLINE_LOG_FORMAT=json
  - name: stringline-dashboard
    files:
      - stringline.json=dashboard.json
    options:
      disableNameSuffixHash: true
      labels:
        grafana_dashboard: "1"

images:
  - name: stringline
    newTag: 0.1.0
