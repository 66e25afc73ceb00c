"""An Apache Kafka with a port for each way to authenticate, and access control switched on."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import trustme
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.protocol.admin import CreateAclsRequest
from cryptography.hazmat.primitives import serialization

from tests.kafka.apache import ApacheKafka

#: Has every right. `RESTRICTED_USERS` have only those that a test grants.
USER = "dispatcher"
RESTRICTED_USERS = ("stringline-worker", "stringline-display")
PASSWORD = "correct-horse-battery"
KEY_PASSWORD = "open-sesame-please"

_LOGIN = "org.apache.kafka.common.security"

# The codes of Kafka's protocol.
_RESOURCES = {"topic": 2, "group": 3}
_OPERATIONS = {"Read": 3, "Write": 4, "Describe": 8, "DescribeConfigs": 10}
_LITERAL = _ALLOW = 3


@dataclass(frozen=True)
class SecuredKafka:
    """`files` holds ca.pem, other-ca.pem, client.pem, client.key, locked.key and password."""

    addresses: dict[str, str]
    files: Path


def _key(certificate: trustme.LeafCert, password: str | None = None) -> bytes:
    key = serialization.load_pem_private_key(certificate.private_key_pem.bytes(), None)
    lock = (
        serialization.BestAvailableEncryption(password.encode())
        if password
        else serialization.NoEncryption()
    )
    return key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, lock)


def write_credentials(folder: Path) -> None:
    authority = trustme.CA()
    server, client = authority.issue_cert("127.0.0.1"), authority.issue_cert("client.example")
    contents = {
        "ca.pem": authority.cert_pem.bytes(),
        "other-ca.pem": trustme.CA().cert_pem.bytes(),
        "server.pem": _key(server) + server.cert_chain_pems[0].bytes(),
        "client.pem": client.cert_chain_pems[0].bytes(),
        "client.key": _key(client),
        "locked.key": _key(client, KEY_PASSWORD),
        "password": f"{PASSWORD}\n".encode(),
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content)


@contextmanager
def secured_kafka(folder: Path) -> Iterator[SecuredKafka]:
    write_credentials(folder)
    scram = f"{_LOGIN}.scram.ScramLoginModule required;"
    properties = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": folder / "server.pem",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": folder / "ca.pem",
        "listener.name.mutual.ssl.client.auth": "required",
        "listener.name.sasl_tls.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
        "listener.name.sasl_tls.plain.sasl.jaas.config": (
            f'{_LOGIN}.plain.PlainLoginModule required user_{USER}="{PASSWORD}";'
        ),
        "listener.name.sasl_tls.scram-sha-256.sasl.jaas.config": scram,
        "listener.name.sasl_tls.scram-sha-512.sasl.jaas.config": scram,
        "listener.name.sasl.sasl.enabled.mechanisms": "SCRAM-SHA-512",
        "listener.name.sasl.scram-sha-512.sasl.jaas.config": scram,
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "ssl.principal.mapping.rules": f"RULE:^.*$/{USER}/",
        "super.users": f"User:ANONYMOUS;User:{USER}",
    }
    listeners = {"TLS": "SSL", "MUTUAL": "SSL", "SASL": "SASL_PLAINTEXT", "SASL_TLS": "SASL_SSL"}
    users = dict.fromkeys([USER, *RESTRICTED_USERS], PASSWORD)
    with ApacheKafka(properties, listeners=listeners, scram_users=users) as kafka:
        yield SecuredKafka(kafka.addresses, folder)


async def grant(admin: AIOKafkaAdminClient, user: str, kind: str, name: str, *rights: str) -> None:
    """Give a user rights on a `topic` or a `group`."""
    for right in rights:
        request = CreateAclsRequest(
            _RESOURCES[kind], name, _LITERAL, f"User:{user}", "*", _OPERATIONS[right], _ALLOW
        )
        answer = await admin._send_request(request)  # aiokafka has no public call for this.
        assert [code for code, _ in answer.creation_responses] == [0]
