apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: stringline-worker
  labels:
    app.kubernetes.io/component: worker
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: stringline
      app.kubernetes.io/component: worker
  endpoints:
    - port: http
      path: /metrics
      interval: 15s
