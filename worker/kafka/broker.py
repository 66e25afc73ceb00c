"""Client settings that suit a cluster. The embedded broker's quirks are met here and only here."""

from dataclasses import dataclass
from typing import Any

EMBEDDED_CLUSTER_ID = "stringline-embedded"

#: Kafka's default `max.message.bytes`, less its own framing.
MAX_REQUEST_BYTES = 1024 * 1024


@dataclass(frozen=True)
class Broker:
    """What `Connection.probe` learned about the cluster."""

    cluster_id: str | None
    nodes: int

    @property
    def embedded(self) -> bool:
        return self.cluster_id == EMBEDDED_CLUSTER_ID

    @property
    def producer_options(self) -> dict[str, Any]:
        """Keyword arguments for an `AIOKafkaProducer` that loses and reorders nothing."""
        options = {"acks": "all", "max_request_size": MAX_REQUEST_BYTES}
        if self.embedded:
            # It refuses idempotent producers, and it reports a wrong end offset after a batch
            # of several records, which would make recovery stop early.
            return options | {"enable_idempotence": False, "max_batch_size": 1}
        return options | {"enable_idempotence": True, "max_batch_size": 256 * 1024}

    @property
    def consumer_options(self) -> dict[str, Any]:
        """Keyword arguments for an `AIOKafkaConsumer` that sees a new record at once."""
        # The embedded broker sleeps through the wait instead of answering when a record arrives.
        return {"fetch_max_wait_ms": 50 if self.embedded else 500}
