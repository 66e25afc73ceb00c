apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: stringline-schedule-changes-state
  labels:
    app.kubernetes.io/name: stringline
    strimzi.io/cluster: kafka
spec:
  # As many as schedule-changes has.
  partitions: 6
  replicas: 3
  config:
    min.insync.replicas: 2
    cleanup.policy: compact
    segment.bytes: 67108864
    min.compaction.lag.ms: 600000
