"""The input of one partition from a given offset on, without a gap and bounded in size."""

from collections import deque
from collections.abc import Callable
from time import monotonic

from worker.stream.state.inputs import Input

#: No more is fetched while so much waits. A message counts for its size and `_OVERHEAD`.
CAPACITY = 2 * 1024 * 1024
_OVERHEAD = 500


class Inbox:
    """Whenever messages might have been dropped on their way here, a new inbox replaces it."""

    def __init__(self, offset: int, wake: Callable[[], None]) -> None:
        self.messages: deque[Input] = deque()
        #: The next offset to fetch, and whether the consumer is there.
        self.position, self.positioned = offset, False
        self._wake = wake
        self._load = self._on_the_way = 0
        self._moved_at = monotonic()

    @property
    def has_room(self) -> bool:
        return self._load < CAPACITY

    def is_stuck(self, long_ago: float) -> bool:
        """Whether messages are on their way here, and none has arrived since `long_ago`."""
        return self._on_the_way > 0 and self._moved_at < long_ago

    def expect(self, offset: int, key: bytes | None, value: bytes | None) -> None:
        """Make room for a message that was fetched."""
        self.position = offset + 1
        self._load += weight(key, value)
        if not self._on_the_way:
            self._moved_at = monotonic()
        self._on_the_way += 1

    def put(self, message: Input) -> None:
        self.messages.append(message)
        self._on_the_way -= 1
        self._moved_at = monotonic()
        self._wake()

    def pop(self) -> Input:
        message = self.messages.popleft()
        self._load -= weight(message.key, message.value)
        return message


def weight(key: bytes | None, value: bytes | None) -> int:
    return _OVERHEAD + len(key or b"") + len(value or b"")
