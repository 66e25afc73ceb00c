apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: schedule-changes
  labels:
    app.kubernetes.io/name: stringline
    strimzi.io/cluster: kafka
spec:
  # Never change this on a topic in use: regions would move away from their state.
  partitions: 6
  replicas: 3
  config:
    min.insync.replicas: 2
    cleanup.policy: delete
