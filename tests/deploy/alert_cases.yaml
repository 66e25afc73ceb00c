# Series in promtool's notation, one value a minute, and all the alerts that fire at given times.

- case: a healthy worker, with a restart, a burst and the odd fault
  series:
    stringline_ready{pod="a"}: 1x10 0x2 1x50
    stringline_broker_up{pod="a"}: 1x10 0 1x50
    up{job="stringline-worker"}: 1x10 0 1x50
    stringline_oldest_pending_change_age_seconds: 0x10 90x2 0x50
    stringline_consumer_lag_messages{partition="0"}: 0x10 9000x3 5x50
    stringline_changes_applied_total{type="set_train"}: 0+1000x60
    stringline_changes_rejected_total{reason="unknown_train"}: 0+2x60
    stringline_changes_rejected_total{reason="internal"}: 0x60
    stringline_solver_failures_total{reason="died"}: 0x10 1x50
    stringline_partition_restarts_total{reason="broker"}: 0x10 6x50
    stringline_unproved_regions: 0x10 1x5 0x50
  firing: {12m: [], 14m: [], 25m: [], 45m: []}

- case: one of two workers is not ready
  series:
    stringline_ready{pod="a"}: 1x20
    stringline_ready{pod="b"}: 0x20
  firing: {15m: []}

- case: no worker is ready, though one of another installation is
  series:
    stringline_ready{namespace="live"}: 0x20
    stringline_ready{namespace="test"}: 1x20
  firing: {4m: [], 6m: [StringlineNoWorkerReady]}

- case: all workers are gone
  series:
    stringline_ready: 1x3 stale
  firing: {8m: [], 10m: [StringlineNoWorkerReady]}

- case: the broker goes away and comes back
  series:
    stringline_ready: 1x20
    stringline_broker_up: 1 0x4 1x10
  firing: {2m: [], 4m: [StringlineBrokerUnreachable], 7m: []}

- case: a region gets no layout
  series:
    stringline_ready: 1x20
    stringline_oldest_pending_change_age_seconds: 0+60x20
  firing: {6m: [], 8m: [StringlineLayoutsStale]}

- case: a worker cannot be scraped
  series:
    stringline_ready: 1x20
    up{job="stringline-worker"}: 0x20
    up{job="other"}: 0x20
  firing: {4m: [], 6m: [StringlineWorkerDown]}

- case: lag adds up over partitions
  series:
    stringline_ready: 1x20
    stringline_consumer_lag_messages{partition="0"}: 600x20
    stringline_consumer_lag_messages{partition="1"}: 600x20
  firing: {9m: [], 11m: [StringlineFallingBehind]}

- case: a producer sends nothing but nonsense
  series:
    stringline_ready: 1x30
    stringline_changes_applied_total{type="set_train"}: 0x30
    stringline_changes_rejected_total{reason="bad_json"}: 0+10x30
  firing: {10m: [], 20m: [StringlineRejectingChanges]}

- case: a single internal error
  series:
    stringline_ready: 1x30
    stringline_changes_applied_total{type="set_train"}: 0+1000x30
    stringline_changes_rejected_total{reason="internal"}: 0x4 1x30
  firing: {3m: [], 6m: [StringlineInternalError], 25m: []}

- case: solvers fail in several ways
  series:
    stringline_ready: 1x20
    stringline_solver_failures_total{reason="died"}: 0x4 1 2x15
    stringline_solver_failures_total{reason="hung"}: 0x6 1 2x15
  firing: {6m: [], 10m: [StringlineSolverFailing]}

- case: two writers fight over a partition
  series:
    stringline_ready: 1x40
    stringline_partition_restarts_total{reason="conflict"}: 0+1x40
  firing: {25m: [], 35m: [StringlinePartitionsRestarting]}

- case: the licence has run out
  series:
    stringline_ready: 1x20
    stringline_solver_fallbacks_total{reason="unavailable"}: 0x4 1+1x15
  firing: {3m: [], 8m: [StringlineSolverUnavailable]}

- case: a region is too hard to prove
  series:
    stringline_ready: 1x40
    stringline_unproved_regions: 1x40
  firing: {29m: [], 31m: [StringlineOptimumUnproved]}
