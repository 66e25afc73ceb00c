apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: stringline-display
  labels:
    app.kubernetes.io/name: stringline
    strimzi.io/cluster: kafka
spec:
  authentication:
    type: scram-sha-512
  authorization:
    type: simple
    acls:
      - resource: {type: topic, name: layouts}
        operations: [Read]
      - resource: {type: topic, name: trains}
        operations: [Read]
