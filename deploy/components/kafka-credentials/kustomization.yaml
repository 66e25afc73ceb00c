# SCRAM over TLS. It reads three Secrets, named and shaped as Strimzi makes them:
#   stringline-worker, stringline-display   `password` of the Kafka user of that name
#   kafka-cluster-ca-cert                   `ca.crt`, the authority of the brokers' certificates
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component

configMapGenerator:
  - name: stringline
    behavior: merge
    literals:
      - STRINGLINE_BROKERS=kafka-kafka-bootstrap:9093
      - STRINGLINE_TLS_CA=/etc/stringline/kafka/ca.crt
      - STRINGLINE_SASL_MECHANISM=SCRAM-SHA-512
      - STRINGLINE_SASL_PASSWORD_FILE=/etc/stringline/kafka/password

patches:
  - path: display.yaml
  - path: worker.yaml
