# All that follows `spec:` is a plain rules file. compose.yaml cuts it out for its Prometheus.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: stringline
spec:
  groups:
    - name: stringline
      rules:
        - alert: StringlineNoWorkerReady
          expr: max by (namespace) (stringline_ready) == 0 or absent(stringline_ready)
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: No worker is ready, so displays show old layouts and trains.
            runbook: docs/operations.md#alerts

        - alert: StringlineBrokerUnreachable
          expr: stringline_broker_up == 0
          for: 2m
          labels: {severity: critical}
          annotations:
            summary: A worker cannot reach Kafka.
            runbook: docs/operations.md#alerts

        - alert: StringlineLayoutsStale
          expr: stringline_oldest_pending_change_age_seconds > 60
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: A change has waited more than a minute for its layout.
            runbook: docs/operations.md#alerts

        - alert: StringlineWorkerDown
          expr: up{job="stringline-worker"} == 0
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: A worker does not answer Prometheus.
            runbook: docs/operations.md#alerts

        - alert: StringlineFallingBehind
          expr: sum by (namespace) (stringline_consumer_lag_messages) > 1000
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: More than 1,000 changes are waiting in Kafka.
            runbook: docs/operations.md#alerts

        - alert: StringlineRejectingChanges
          expr: |
            sum by (namespace) (rate(stringline_changes_rejected_total[10m]))
              > 0.01 * sum by (namespace) (rate(stringline_changes_applied_total[10m]))
          for: 15m
          labels: {severity: warning}
          annotations:
            summary: More than one change is rejected for every hundred applied.
            runbook: docs/operations.md#alerts

        - alert: StringlineInternalError
          expr: increase(stringline_changes_rejected_total{reason="internal"}[15m]) > 0
          labels: {severity: warning}
          annotations:
            summary: A worker failed on a change, and rejected it.
            runbook: docs/operations.md#alerts

        - alert: StringlineSolverFailing
          expr: sum without (reason) (increase(stringline_solver_failures_total[15m])) > 3
          labels: {severity: warning}
          annotations:
            summary: Solver processes keep dying, hanging or raising errors.
            runbook: docs/operations.md#alerts

        - alert: StringlinePartitionsRestarting
          expr: sum without (reason) (increase(stringline_partition_restarts_total[15m])) > 0
          for: 30m
          labels: {severity: warning}
          annotations:
            summary: A worker keeps having to restore its partitions.
            runbook: docs/operations.md#alerts

        - alert: StringlineSolverUnavailable
          expr: increase(stringline_solver_fallbacks_total[15m]) > 0
          labels: {severity: info}
          annotations:
            summary: The open engine stands in for the solver or method that was asked for.
            runbook: docs/operations.md#alerts

        - alert: StringlineOptimumUnproved
          expr: stringline_unproved_regions > 0
          for: 30m
          labels: {severity: info}
          annotations:
            summary: A layout may have more turns than it needs.
            runbook: docs/operations.md#alerts
