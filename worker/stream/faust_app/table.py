"""The Faust table of all state, restored and written a partition at a time.

Faust's recovery stops all partitions for the sake of one and cannot read one again, and its writes
are neither awaited nor grouped. So the table does both itself, by the rules of `Changelog`.
"""

import asyncio
import logging
from collections import ChainMap
from typing import TYPE_CHECKING, Any, cast

import faust
from aiokafka import AIOKafkaConsumer, TopicPartition
from faust.stores import memory
from faust.tables.manager import TableManager

from worker.stream.state.changelog import Changelog, Record, Rows
from worker.stream.writer import Writer

if TYPE_CHECKING:
    from worker.stream.faust_app.app import App

log = logging.getLogger(__name__)
_FAUST_LOG = logging.getLogger("faust.tables")

_SILENCE = 30.0
_FETCH_BYTES = 4 * 1024 * 1024
_AT_ONCE = 6


class Tables(TableManager):
    """Subscribes to the changelog, to have it assigned with the input, but does no recovery."""

    logger = _FAUST_LOG

    async def on_start(self) -> None:
        await self._update_channels()

    async def on_rebalance(self, *_: Any, **__: Any) -> None:
        pass


class StateTable(faust.Table[bytes, bytes]):
    """Reads as a mapping of the rows of all restored partitions. Writes go through `commit`."""

    logger = _FAUST_LOG
    app: "App"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._changelogs: dict[int, Changelog] = {}
        self._readers = asyncio.Semaphore(_AT_ONCE)

    async def restore(self, partition: int, end: int) -> Changelog:
        """Read a partition of the changelog from its start, at least up to `end`."""
        changelog = Changelog()
        if end:
            async with self._readers:
                await self._read(
                    TopicPartition(self.changelog_topic_name, partition), end, changelog
                )
        changelog.finish(end)
        if len(changelog.rows) != changelog.checkpoint.rows:
            log.error(
                "Partition %d of the state topic holds %d rows where %d were stored. Send its "
                "regions' trains again.",
                *(partition, len(changelog.rows), changelog.checkpoint.rows),
            )
        self._changelogs[partition] = changelog
        self._show_rows()
        return changelog

    async def commit(self, partition: int, rows: Rows, offset: int, writer: Writer) -> None:
        """Store `rows` and the input's `offset` as one, or raise."""
        changelog = self._changelogs[partition]
        records = changelog.records(rows, offset)
        await writer.append(self.changelog_topic_name, partition, records, at=changelog.end)
        changelog.landed(records)

    def drop(self, partition: int) -> None:
        self._changelogs.pop(partition, None)
        self._show_rows()

    def on_key_set(self, key: bytes, value: bytes) -> None:
        raise TypeError("a plain write can be lost; use commit")

    def _show_rows(self) -> None:
        store = cast(memory.Store[bytes, bytes], self.data)
        store.data = ChainMap(*(changelog.rows for changelog in self._changelogs.values()))

    async def _read(self, source: TopicPartition, end: int, changelog: Changelog) -> None:
        consumer = AIOKafkaConsumer(
            **self.app.settings.connection.client_options(),
            **self.app.broker.consumer_options,
            auto_offset_reset="earliest",
            max_partition_fetch_bytes=_FETCH_BYTES,
        )
        try:
            async with asyncio.timeout(_SILENCE) as silence:
                await consumer.start()
                consumer.assign([source])
                while await consumer.position(source) < end:
                    fetched = await consumer.getmany(timeout_ms=200, max_records=2000)
                    for record in fetched.get(source, ()):
                        changelog.replay(
                            record.offset, Record(record.key, record.value, record.headers)
                        )
                    if fetched:
                        silence.reschedule(asyncio.get_running_loop().time() + _SILENCE)
                        await asyncio.sleep(0)
        finally:
            await consumer.stop()
