"""What Strimzi's operators would do with the rendered topics and users, on a single broker."""

from aiokafka.admin import NewTopic
from aiokafka.protocol.admin import CreateAclsRequest

from tests.deploy.manifests import of_kind
from worker.kafka.connection import Connection

# The codes of Kafka's protocol.
_RESOURCES = {"topic": 2, "group": 3}
_OPERATIONS = {"Read": 3, "Write": 4, "DescribeConfigs": 10}
_LITERAL = _ALLOW = 3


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
    grants = [
        CreateAclsRequest(
            _RESOURCES[rule["resource"]["type"]],
            rule["resource"]["name"],
            _LITERAL,
            f"User:{user['metadata']['name']}",
            "*",
            _OPERATIONS[operation],
            _ALLOW,
        )
        for user in of_kind(objects, "KafkaUser")
        for rule in user["spec"]["authorization"]["acls"]
        for operation in rule["operations"]
    ]
    async with connection.admin() as admin:
        for grant in grants:
            answer = await admin._send_request(grant)  # aiokafka has no public call for this.
            assert [code for code, _ in answer.creation_responses] == [0]
        answer = await admin.create_topics(topics)
        assert [code for _, code, _ in answer.topic_errors] == [0] * len(topics)
