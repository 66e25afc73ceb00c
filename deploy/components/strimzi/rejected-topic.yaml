apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: schedule-changes-rejected
  labels:
    app.kubernetes.io/name: stringline
    strimzi.io/cluster: kafka
spec:
  partitions: 6
  replicas: 3
  config:
    min.insync.replicas: 2
    cleanup.policy: delete
