apiVersion: apps/v1
kind: Deployment
metadata:
  name: stringline-worker
spec:
  template:
    spec:
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: stringline
              app.kubernetes.io/component: worker
      containers:
        - name: worker
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "4", memory: 2Gi}
