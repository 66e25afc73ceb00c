apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: stringline-display
  labels:
    app.kubernetes.io/component: display
spec:
  maxUnavailable: 1
  # Pods that wait for a broker must not hold up the drain of a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/component: display
