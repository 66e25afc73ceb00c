apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: stringline-worker
  labels:
    app.kubernetes.io/component: worker
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/component: worker
  policyTypes: [Ingress]
  ingress:
    # The namespace that Prometheus runs in.
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports:
        - port: http
