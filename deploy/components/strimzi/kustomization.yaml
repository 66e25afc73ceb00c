# Topics and users for a Strimzi cluster named `kafka` in the same namespace. Use it together with
# kafka-credentials, and give the cluster a TLS listener with SCRAM-SHA-512 on port 9093.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component

resources:
  - changes-topic.yaml
  - layouts-topic.yaml
  - rejected-topic.yaml
  - state-topic.yaml
  - trains-topic.yaml
  - display-user.yaml
  - worker-user.yaml

configMapGenerator:
  - name: stringline
    behavior: merge
    literals:
      - STRINGLINE_CREATE_TOPICS=false
