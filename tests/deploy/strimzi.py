"""What Strimzi's operators would do with the rendered topics and users, on a single broker."""

from aiokafka.admin import NewTopic

from tests.deploy.manifests import of_kind
from tests.kafka.secured import grant
from worker.kafka.connection import Connection


async def apply(objects: dict, connection: Connection) -> None:
    topics = [
        NewTopic(
            item["metadata"]["name"],
            item["spec"]["partitions"],
            replication_factor=1,
            topic_configs={key: str(value) for key, value in item["spec"]["config"].items()}
            | {"min.insync.replicas": "1"},
        )
        for item in of_kind(objects, "KafkaTopic")
    ]
    async with connection.admin() as admin:
        for user in of_kind(objects, "KafkaUser"):
            for rule in user["spec"]["authorization"]["acls"]:
                kind, name = rule["resource"]["type"], rule["resource"]["name"]
                await grant(admin, user["metadata"]["name"], kind, name, *rule["operations"])
        answer = await admin.create_topics(topics)
        assert [code for _, code, _ in answer.topic_errors] == [0] * len(topics)
