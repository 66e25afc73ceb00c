# Adds workers when changes pile up. It reads the lag from Prometheus, so KEDA needs no Kafka user.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component

resources:
  - scaled-object.yaml

patches:
  - target: {kind: Deployment, name: stringline-worker}
    patch: |
      - {op: remove, path: /spec/replicas}
