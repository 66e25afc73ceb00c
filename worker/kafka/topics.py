"""The topics: their names, the settings they are created with, and the check of existing ones."""

import asyncio
import logging
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from aiokafka import errors
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from worker.kafka.broker import MAX_REQUEST_BYTES
from worker.kafka.connection import Connection
from worker.kafka.errors import BrokerUnreachable, KafkaSetupError

log = logging.getLogger(__name__)

DEFAULT_PARTITIONS = 6

# Kafka never compacts the open segment, so its size bounds what a reader replays in vain.
COMPACTED = {"cleanup.policy": "compact", "segment.bytes": str(64 * 1024 * 1024)}
UNCOMPACTED = {"cleanup.policy": "delete"}
# The lag keeps a good row until a half-written or stale one behind it has been overwritten.
_COMPACTION_LAG = "min.compaction.lag.ms"
CHANGELOG = COMPACTED | {_COMPACTION_LAG: "600000"}

_SETUP_TIMEOUT = 60.0


@dataclass(frozen=True)
class Topics:
    """The names of the public topics."""

    changes: str = "schedule-changes"
    layouts: str = "layouts"
    trains: str = "trains"
    rejected: str = "schedule-changes-rejected"


async def ensure_topics(
    connection: Connection,
    topics: Topics,
    *,
    changelogs: Collection[str] = (),
    partitions: int = DEFAULT_PARTITIONS,
    replication: int | None = None,
    create: bool = True,
) -> int:
    """Check the topics that exist, create the others, and return the input's partition count.

    `partitions` counts only while neither the input nor a changelog exists. `replication`
    defaults to three, or to the number of brokers if that is less. One `KafkaSetupError` lists
    every fault, and nothing is created while there is one.
    """
    broker = await connection.probe()
    wanted = {topics.changes: UNCOMPACTED, topics.rejected: UNCOMPACTED}
    wanted |= {topics.layouts: COMPACTED, topics.trains: COMPACTED}
    wanted |= dict.fromkeys(changelogs, CHANGELOG)
    try:
        async with asyncio.timeout(_SETUP_TIMEOUT), connection.admin() as admin:
            counts = await partition_counts(admin, wanted)
            faults = await _faults(admin, wanted, counts, topics.changes, changelogs)
            missing = {name: wanted[name] for name in wanted if name not in counts}
            if not create:
                faults += [f"{name} is missing, or hidden from this user" for name in missing]
            if missing and not faults:
                aligned = (counts[name] for name in (topics.changes, *changelogs) if name in counts)
                replication = replication or min(3, broker.nodes)
                await _create(admin, missing, next(aligned, partitions), replication)
                while len(counts := await partition_counts(admin, wanted)) < len(wanted):
                    await asyncio.sleep(0.05)
                # Another process may have been quicker, with other settings.
                faults = await _faults(admin, wanted, counts, topics.changes, changelogs)
    except (TimeoutError, errors.KafkaError) as error:
        raise BrokerUnreachable(
            f"Kafka at {connection.brokers} stopped answering while the topics were being "
            f"set up ({type(error).__name__})."
        ) from None
    if faults:
        raise KafkaSetupError("\n  - ".join(["The topics are not fit for use:", *faults]))
    return counts[topics.changes]


async def partition_counts(admin: AIOKafkaAdminClient, names: Collection[str]) -> dict[str, int]:
    """The number of partitions of each of the topics that exists."""
    # Asking for a topic by name would make many clusters create it, with the wrong settings.
    return {
        topic["topic"]: len(topic["partitions"])
        for topic in await admin.describe_topics()
        if topic["topic"] in names and topic["partitions"]
    }


async def _create(
    admin: AIOKafkaAdminClient,
    settings: Mapping[str, dict[str, str]],
    partitions: int,
    replication: int,
) -> None:
    common = {"min.insync.replicas": "2"} if replication >= 3 else {}
    response = await admin.create_topics(
        [
            NewTopic(name, partitions, replication, topic_configs=own | common)
            for name, own in settings.items()
        ]
    )
    for name, code, message in response.topic_errors:
        if code == errors.NoError.errno:
            log.info("Created topic %s with %d partitions", name, partitions)
        elif code != errors.TopicAlreadyExistsError.errno:
            cause = message or errors.for_code(code).__name__
            if code == errors.TopicAuthorizationFailedError.errno:
                cause = "this user may not. If the topic exists, the user may not see it either."
            raise KafkaSetupError(f"Cannot create topic {name}: {cause}")


async def _faults(
    admin: AIOKafkaAdminClient,
    wanted: Mapping[str, Mapping[str, str]],
    counts: Mapping[str, int],
    changes: str,
    changelogs: Iterable[str],
) -> list[str]:
    faults = [
        f"{name} has {counts[name]} partitions but {changes} has {counts[changes]}; they must "
        "be equal, because a region's state is stored under its input's partition number"
        for name in changelogs
        if name in counts and changes in counts and counts[name] != counts[changes]
    ]
    for name, settings in (await _settings(admin, counts)).items():
        faults += _setting_faults(name, settings, wanted[name]["cleanup.policy"])
        least = wanted[name].get(_COMPACTION_LAG, "0")
        if int(settings.get(_COMPACTION_LAG) or least) < int(least):
            log.warning(
                "Topic %s should have %s=%s or more; with less, compaction right after a crash "
                "can remove state that recovery needs",
                name,
                _COMPACTION_LAG,
                least,
            )
    return faults


def _setting_faults(name: str, settings: Mapping[str, str], policy: str) -> list[str]:
    faults = []
    actual = settings.get("cleanup.policy", policy)
    keeps_all = settings.get("retention.ms") == settings.get("retention.bytes") == "-1"
    if policy == "delete" and "compact" in actual:
        harm = "compaction would drop all but the last message of each region"
    elif policy == "compact" and "delete" in actual and not keeps_all:
        harm = "Kafka would delete records that are still current"
    else:
        harm = None
    if harm:
        faults.append(f"{name} has cleanup.policy={actual}, so {harm}; set it to {policy}")
    size = int(settings.get("max.message.bytes", MAX_REQUEST_BYTES))
    if size < MAX_REQUEST_BYTES:
        faults.append(
            f"{name} has max.message.bytes={size}, too small for the largest message; "
            f"set it to {MAX_REQUEST_BYTES} or more"
        )
    return faults


async def _settings(
    admin: AIOKafkaAdminClient, names: Iterable[str]
) -> dict[str, Mapping[str, str]]:
    resources = [ConfigResource(ConfigResourceType.TOPIC, name) for name in names]
    found: dict[str, Mapping[str, str]] = {}
    for response in await admin.describe_configs(resources):
        for code, _, _, name, entries in response.resources:
            if code == errors.NoError.errno:
                found[name] = {key: value for key, value, *_ in entries}
            else:
                cause = errors.for_code(code).__name__
                log.warning("Cannot check the settings of topic %s: %s", name, cause)
    return found
