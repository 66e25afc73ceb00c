"""Where the cluster is, and how to authenticate to it."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from aiokafka import errors
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.conn import create_conn
from aiokafka.protocol.metadata import MetadataRequest

from worker.kafka.broker import Broker
from worker.kafka.diagnosis import PATIENCE, Refused, explain
from worker.kafka.errors import BrokerUnreachable, KafkaSetupError
from worker.kafka.security import Sasl, Tls

if TYPE_CHECKING:
    from faust.types.auth import CredentialsT

log = logging.getLogger(__name__)

# At debug level this logger prints every request, the one with the SASL password included.
logging.getLogger("aiokafka.conn").addFilter(lambda record: record.levelno > logging.DEBUG)

_LONGEST_PAUSE = 5.0


@dataclass(frozen=True)
class Connection:
    """`brokers` is `HOST:PORT[,HOST:PORT...]`; `probe` gives them `wait` seconds to come up."""

    brokers: str
    tls: Tls | None = None
    sasl: Sasl | None = None
    wait: float = 0.0

    @property
    def addresses(self) -> list[str]:
        return [address.strip() for address in self.brokers.split(",")]

    def client_options(self) -> dict[str, Any]:
        """Keyword arguments for any aiokafka client."""
        return {"bootstrap_servers": self.addresses, **self._security_options()}

    def faust_credentials(self) -> "CredentialsT | None":
        """The value for Faust's `broker_credentials`."""
        from faust import auth  # Slow to import, and only the worker needs it.

        context = self.tls.context if self.tls else None
        if self.sasl:
            # With SASL, Faust ignores a TLS context given anywhere but here.
            return auth.SASLCredentials(
                username=self.sasl.username,
                password=self.sasl.password,
                mechanism=self.sasl.mechanism,
                ssl_context=context,
            )
        return auth.SSLCredentials(context) if context else None

    @asynccontextmanager
    async def admin(self) -> AsyncIterator[AIOKafkaAdminClient]:
        """A started admin client."""
        client = AIOKafkaAdminClient(**self.client_options())
        try:
            await client.start()
            yield client
        finally:
            await client.close()

    async def probe(self) -> Broker:
        """Reach the cluster, or raise a `KafkaSetupError` that names the cause."""
        deadline = time.monotonic() + self.wait
        pause, reported = 0.25, None
        while True:
            try:
                return await self._probe_once()
            except BrokerUnreachable as error:
                if time.monotonic() + pause > deadline:
                    raise
                if error.message != reported:
                    log.warning("%s Trying again.", error.message)
                    reported = error.message
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    async def _probe_once(self) -> Broker:
        metadata = await self._first_answer(self.addresses, "Cannot reach Kafka at")
        advertised = [
            f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
            for _, host, port, *_ in metadata.brokers
        ]
        if not advertised:
            raise BrokerUnreachable(f"Kafka at {self.brokers} has no broker in service.")
        if set(advertised) != set(self.addresses):
            await self._first_answer(
                advertised, f"Kafka at {self.brokers} answers, but its advertised.listeners name"
            )
        return Broker(getattr(metadata, "cluster_id", None), len(advertised))

    async def _first_answer(self, addresses: list[str], complaint: str) -> Any:
        causes = []
        for address in addresses:
            try:
                return await self._metadata(address)
            except (OSError, errors.KafkaError) as error:
                try:
                    cause = await explain(error, *split_address(address), self.tls, self.sasl)
                except Refused as refusal:
                    raise KafkaSetupError(f"Kafka at {address}: {refusal}.") from None
                causes.append(f"{address} ({cause})")
        raise BrokerUnreachable(f"{complaint} {', '.join(causes)}.")

    async def _metadata(self, address: str) -> Any:
        # aiokafka's clients swallow the cause of a failed bootstrap; a bare connection keeps it.
        link = await create_conn(
            *split_address(address),
            request_timeout_ms=PATIENCE * 1000,
            **self._security_options(),
        )
        try:
            return await link.send(MetadataRequest([]))
        finally:
            link.close()

    def _security_options(self) -> dict[str, Any]:
        protocol = "SSL" if self.tls else "PLAINTEXT"
        options: dict[str, Any] = {"security_protocol": protocol}
        if self.tls:
            options["ssl_context"] = self.tls.context
        if self.sasl:
            options |= {
                "security_protocol": f"SASL_{protocol}",
                "sasl_mechanism": self.sasl.mechanism,
                "sasl_plain_username": self.sasl.username,
                "sasl_plain_password": self.sasl.password,
            }
        return options


def split_address(address: str) -> tuple[str, int]:
    """Split `HOST:PORT`, or raise `ValueError`. The port defaults to Kafka's."""
    parts = urlsplit(f"//{address}")
    if not parts.hostname or parts.netloc != address or "@" in address or parts.port == 0:
        raise ValueError("not HOST:PORT")
    parts.hostname.encode("idna")  # An empty or overlong label raises, as it would on connecting.
    return parts.hostname, parts.port or 9092
