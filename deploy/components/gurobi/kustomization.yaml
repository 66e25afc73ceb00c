# Solves with Gurobi. It needs an image built with EXTRAS='[gurobi]', and the Secret
# stringline-gurobi with the licence under the key `gurobi.lic`.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component

resources:
  - network-policy.yaml

patches:
  - path: worker.yaml
