# Copy this folder, and set the image and the brokers.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

namespace: stringline

resources:
  - ../../base

components:
  - ../../components/kafka-credentials
  # - ../../components/strimzi
  # - ../../components/keda
  # - ../../components/gurobi

images:
  - name: stringline
    newName: registry.example/stringline
    newTag: 0.1.0

patches:
  - path: settings.yaml
  - path: worker.yaml
