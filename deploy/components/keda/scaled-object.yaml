apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: stringline-worker
  labels:
    app.kubernetes.io/name: stringline
    app.kubernetes.io/component: worker
spec:
  scaleTargetRef:
    name: stringline-worker
  minReplicaCount: 2
  # Workers beyond the number of partitions stand idle.
  maxReplicaCount: 6
  advanced:
    horizontalPodAutoscalerConfig:
      # Each step costs a rebalance, which itself causes lag for a moment.
      behavior:
        scaleUp:
          stabilizationWindowSeconds: 120
        scaleDown:
          stabilizationWindowSeconds: 900
          policies:
            - {type: Pods, value: 1, periodSeconds: 300}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus-operated.monitoring.svc:9090
        query: sum(max by (partition) (stringline_consumer_lag_messages{namespace="stringline"}))
        threshold: "500"
        # So that a wrong namespace in the query shows as an error.
        ignoreNullValues: "false"
