apiVersion: v1
kind: ConfigMap
metadata:
  name: stringline
data:
  STRINGLINE_BROKERS: kafka-kafka-bootstrap:9093
