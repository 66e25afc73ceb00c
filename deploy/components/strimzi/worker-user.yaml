apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: stringline-worker
  labels:
    app.kubernetes.io/name: stringline
    strimzi.io/cluster: kafka
spec:
  authentication:
    type: scram-sha-512
  authorization:
    type: simple
    acls:
      - resource: {type: group, name: stringline}
        operations: [Read]
      - resource: {type: topic, name: schedule-changes}
        operations: [Read, DescribeConfigs]
      - resource: {type: topic, name: schedule-changes-rejected}
        operations: [Write, DescribeConfigs]
      - resource: {type: topic, name: stringline-schedule-changes-state}
        operations: [Read, Write, DescribeConfigs]
      - resource: {type: topic, name: layouts}
        operations: [Read, Write, DescribeConfigs]
      - resource: {type: topic, name: trains}
        operations: [Read, Write, DescribeConfigs]
