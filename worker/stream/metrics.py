"""What Prometheus sees. No label takes its values from the input."""

from prometheus_client import Counter, Gauge, Histogram, disable_created_metrics

from domain.decode import TYPES
from domain.errors import Cause

disable_created_metrics()  # type: ignore[no-untyped-call]

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)


def _counter(name: str, text: str, **label: list[str]) -> Counter:
    """A counter whose series all exist from the start, so that `rate` sees the first event."""
    counter = Counter(f"stringline_{name}_total", text, list(label))
    for values in label.values():
        for value in values:
            counter.labels(value)
    return counter


def _gauge(name: str, text: str, *labels: str) -> Gauge:
    return Gauge(f"stringline_{name}", text, labels)


def _histogram(name: str, text: str, buckets: tuple[float, ...], *labels: str) -> Histogram:
    return Histogram(f"stringline_{name}", text, labels, buckets=buckets)


applied = _counter(
    "changes_applied", "Changes applied. A batch and its parts each count.", type=[*TYPES.values()]
)
skipped = _counter("changes_skipped", "Changes skipped.", reason=["stale_revision"])
rejected = _counter("changes_rejected", "Messages rejected.", reason=[*Cause])
expired = _counter("trains_expired", "Trains dropped by their region's clock.")
lag = _gauge("consumer_lag_messages", "Input messages not yet stored.", "partition")
latency = _histogram(
    "change_to_layout_seconds",
    "From the timestamp of the oldest change that a solve takes in until its result is out.",
    _SECONDS,
)
oldest_pending = _gauge(
    "oldest_pending_change_age_seconds", "Age of the oldest change read but not yet laid out."
)

solve_time = _histogram("solve_seconds", "Time of a solve.", _SECONDS, "engine")
phase_time = _histogram(
    "solve_phase_seconds", "Time of each phase of a solve.", _SECONDS, "phase", "engine"
)
avoided = _counter(
    "solves_avoided",
    "Messages that left the triples alone or shared a solve, and orders proved still optimal.",
    reason=["unchanged", "coalesced", "still_optimal"],
)
cut_short = _counter("solves_cut_short", "Solves that the time limit ended before the proof.")
fallbacks = _counter(
    "solver_fallbacks",
    "Solves that the open engine took over from the method or solver asked for.",
    reason=["unavailable", "too_large"],
)
solver_failures = _counter(
    "solver_failures", "Failures of solver processes.", reason=["died", "hung", "error"]
)
solver_processes = _gauge("solver_processes", "Solver processes in service.")
reduction = _histogram(
    "reduction_ratio",
    "Locations left after reduction, as a share of all.",
    (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1),
)
width = _histogram(
    "decomposition_width",
    "Width of the tree decomposition.",
    (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64),
)

published = _counter("layouts_published", "New versions of layouts.")
moved = _histogram(
    "locations_moved", "Locations moved by a new layout.", (0, 1, 2, 5, 10, 20, 50, 100, 500, 2000)
)
regions = _gauge("regions", "Regions on this worker.")
trains = _gauge("trains", "Trains in this worker's regions.")
locations = _gauge("locations", "Locations in this worker's regions.")
turns = _gauge("turns", "Turns in the layouts of this worker's regions.")
gap = _gauge("turn_gap", "Turns above the lower bounds, in the layouts of this worker's regions.")
unproved = _gauge("unproved_regions", "Regions whose last solve ended before the proof.")

recovery = _histogram("recovery_seconds", "Time to restore a partition's state.", _SECONDS)
partitions = _gauge("partitions", "Input partitions assigned to this worker.")
rows = _gauge("state_rows", "Rows of the state table on this worker.")
restarts = _counter(
    "partition_restarts",
    "Times a partition was restored anew, after another writer or a broker's fault.",
    reason=["conflict", "broker"],
)
repaired = _counter(
    "outputs_repaired",
    "Outputs found missing or stale and sent again.",
    topic=["layouts", "trains"],
)
ready = _gauge("ready", "1 if /readyz passes.")
broker_up = _gauge("broker_up", "1 if the broker answered when last asked.")
