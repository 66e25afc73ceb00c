apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: stringline-egress
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: stringline
  policyTypes: [Egress]
  egress:
    # DNS
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
    # Kafka, in the cluster or outside it
    - ports:
        - {port: 9092, endPort: 9098, protocol: TCP}
