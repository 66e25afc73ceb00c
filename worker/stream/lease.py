"""For how long the group cannot have given this worker's partitions to another."""

import asyncio
from time import monotonic

_POLL = 0.01


class Lease:
    """Granted with an assignment, and extended by each heartbeat that the group accepts."""

    def __init__(self, session_timeout: float) -> None:
        self._session_timeout = session_timeout
        self._granted = False
        self._until = 0.0

    @property
    def valid(self) -> bool:
        return self._granted and monotonic() < self._until

    def grant(self) -> None:
        self._granted = True
        self.extend(monotonic())

    def extend(self, heartbeat_sent: float) -> None:
        """The consumer's thread calls this."""
        self._until = heartbeat_sent + self._session_timeout

    def withdraw(self) -> None:
        self._granted = False

    async def held(self) -> None:
        """Wait until the lease is valid."""
        while not self.valid:
            await asyncio.sleep(_POLL)
