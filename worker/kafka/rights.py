"""The check at the start that this user may read what it has to.

A refused write is logged at once. But a refused group is retried for ever without a word, and a
state topic that cannot be read would show only after a crash, when there is state to restore.
"""

import logging
from collections.abc import Collection

from aiokafka import AIOKafkaClient, errors
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.group import HeartbeatRequest

from worker.kafka.connection import Connection
from worker.kafka.diagnosis import PATIENCE
from worker.kafka.errors import KafkaSetupError

log = logging.getLogger(__name__)

_PAST_THE_END = 2**62


async def check_rights(connection: Connection, group: str, topics: Collection[str]) -> None:
    """Raise a `KafkaSetupError` that lists the group and the topics that may not be read.

    Neither request has an effect, and any broker checks the rights before all else about them.
    """
    if (await connection.probe()).embedded:
        return
    nothing = [(name, [(0, _PAST_THE_END, 1)]) for name in topics]
    client = AIOKafkaClient(**connection.client_options(), request_timeout_ms=PATIENCE * 1000)
    try:
        await client.bootstrap()
        node = client.get_random_node()
        beat = await client.send(node, HeartbeatRequest(group, generation_id=-1, member_id=""))
        fetched = await client.send(node, FetchRequest(0, 0, 1, isolation_level=0, topics=nothing))
    except (OSError, errors.KafkaError) as error:
        log.warning("Cannot check this user's rights: %s", type(error).__name__)
        return
    finally:
        await client.close()
    refused = [
        f"topic {name}"
        for name, partitions in fetched.topics
        for _, code, *_ in partitions
        if code == errors.TopicAuthorizationFailedError.errno
    ]
    if beat.error_code == errors.GroupAuthorizationFailedError.errno:
        refused.append(f"group {group} (--group)")
    if refused:
        raise KafkaSetupError("\n  - ".join(["This user lacks the right to Read:", *refused]))
