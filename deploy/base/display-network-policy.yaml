apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: stringline-display
  labels:
    app.kubernetes.io/component: display
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/component: display
  policyTypes: [Ingress]
  ingress:
    # The display has no login. Give this label to the namespace of a proxy that has one.
    - from:
        - namespaceSelector:
            matchLabels:
              stringline/display-access: "true"
      ports:
        - port: http
