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
        self._load = 0
        self._on_the_way: deque[list[Input]] = deque()
        self._moved_at = monotonic()

    @property
    def has_room(self) -> bool:
        return self._load < CAPACITY

    def is_stuck(self, long_ago: float) -> bool:
        """Whether messages are on their way here, and none has arrived since `long_ago`."""
        return bool(self._on_the_way) and self._moved_at < long_ago

    def expect(self, messages: list[Input]) -> None:
        """Make room for messages that were fetched."""
        self.position = messages[-1].offset + 1
        self._load += sum(map(weight, messages))
        if not self._on_the_way:
            self._moved_at = monotonic()
        self._on_the_way.append(messages)

    def put(self, messages: list[Input]) -> None:
        """Take in what was expected, unless something before it was dropped on the way."""
        if self._on_the_way and messages is self._on_the_way[0]:
            self.messages += self._on_the_way.popleft()
            self._moved_at = monotonic()
            self._wake()

    def pop(self) -> Input:
        message = self.messages.popleft()
        self._load -= weight(message)
        return message


def weight(message: Input) -> int:
    return _OVERHEAD + len(message.key or b"") + len(message.value or b"")
