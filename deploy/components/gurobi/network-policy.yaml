apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: stringline-gurobi
  labels:
    app.kubernetes.io/name: stringline
    app.kubernetes.io/component: worker
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: stringline
      app.kubernetes.io/component: worker
  policyTypes: [Egress]
  egress:
    # A web licence is checked over HTTPS. For a token server, name its port instead.
    - ports:
        - {port: 443, protocol: TCP}
