"""The production manifests at work: built wheel, unprivileged user, SASL over TLS, Prometheus."""

import asyncio
import json
import re
import tempfile
from contextlib import aclosing
from pathlib import Path
from urllib.parse import urlencode

import promql_parser
import psutil
import pytest
from aiokafka import AIOKafkaProducer

from tests.deploy import strimzi
from tests.deploy.install import install
from tests.deploy.manifests import DEPLOY, ROOT, everything, pod_spec, render, run, tool
from tests.deploy.pod import get, interpreter, running_pod, until
from tests.kafka.secured import PASSWORD, RESTRICTED_USERS
from worker.kafka.connection import Connection
from worker.kafka.follow import follow
from worker.kafka.process import LOOPBACK, free_port, tethered
from worker.kafka.topics import Topics

pytestmark = pytest.mark.apache_kafka

# Three branches meet at H, with trains between each two: one of them has to turn.
LINES = {"1": "abHcd", "2": "dcHef", "3": "feHba"}


def production():
    return render("overlays/production", "strimzi")


@pytest.fixture(scope="module")
def start(wheel, secured):
    """Starts a pod of the production overlay."""
    secrets = {user: {"password": PASSWORD.encode()} for user in RESTRICTED_USERS}
    secrets["kafka-cluster-ca-cert"] = {"ca.crt": (secured.files / "ca.pem").read_bytes()}
    python = interpreter(pod_spec(production(), "worker"))
    with tempfile.TemporaryDirectory() as name:  # pytest's folders are closed to other users.
        folder = Path(name)
        folder.chmod(0o755)
        command = install(wheel, folder / "image", extras=(), python=python)
        asyncio.run(strimzi.apply(production(), Connection(secured.addresses["PLAINTEXT"])))

        def start(component, **overrides):
            overrides.setdefault("STRINGLINE_BROKERS", secured.addresses["SASL_TLS"])
            root = Path(tempfile.mkdtemp(dir=folder))
            return running_pod(production(), component, command, root, secrets, **overrides)

        yield start


@pytest.fixture(scope="module")
def worker(start):
    with start("worker") as pod:
        pod.wait_for("startup")
        pod.wait_for("readiness")
        yield pod


async def exchange(connection, region):
    """Send a region's trains and one bad change; return its layout and the rejection."""
    topics, key = Topics(), region.encode()
    trains = [
        {
            "type": "set_train",
            "train": train,
            "events": [
                {"location": place, "time": f"2025-05-12T08:0{minute}:00Z"}
                for minute, place in enumerate(line)
            ],
        }
        for train, line in LINES.items()
    ]
    batch = {"type": "batch", "region": region, "changes": trains}
    async with AIOKafkaProducer(**connection.client_options(), compression_type="zstd") as producer:
        for value in (json.dumps(batch).encode(), b"not JSON"):
            await producer.send_and_wait(topics.changes, value, key)
    seen = {}
    outputs = follow(connection, [topics.layouts, topics.rejected])
    async with asyncio.timeout(120), aclosing(outputs):
        while len(seen) < 2:
            records = (await anext(outputs)).records
            seen |= {r.topic: json.loads(r.value) for r in records if r.key == key}
    return seen[topics.layouts], seen[topics.rejected]


async def test_the_worker_lays_out_a_region_with_only_the_rights_it_is_given(worker, secured):
    layout, rejection = await exchange(Connection(secured.addresses["PLAINTEXT"]), "north")
    assert (len(layout["levels"]), layout["turns"], layout["optimal"]) == (7, 1, True)
    assert rejection["code"] == "bad_json"
    assert worker.passes("liveness")
    assert psutil.Process(worker.process.pid).uids().effective != 0
    assert all("level" in json.loads(line) for line in worker.log().splitlines())


@pytest.mark.parametrize("component", ["worker", "display"])
def test_a_pod_gets_ready_logs_no_secret_and_stops_in_time(start, component):
    with start(component, STRINGLINE_LOG_LEVEL="debug") as pod:
        pod.wait_for("readiness")
        pod.process.terminate()
        grace = pod_spec(production(), component)["terminationGracePeriodSeconds"]
        assert pod.process.wait(grace) == 0, pod.log()
    assert "Authenticated as" in pod.log()
    assert PASSWORD not in pod.log()


@pytest.mark.parametrize("component", ["worker", "display"])
def test_without_a_broker_a_pod_is_alive_but_not_ready(start, component):
    with start(component, STRINGLINE_BROKERS=f"{LOOPBACK}:{free_port()}") as pod:
        pod.wait_for("startup")
        until(lambda: "connection refused" in pod.log(), pod.log)
        assert pod.passes("liveness")
        assert not pod.passes("readiness")


@pytest.mark.parametrize("component", ["worker", "display"])
def test_a_wrong_user_ends_a_pod_with_a_plain_message(start, component):
    with start(component, STRINGLINE_SASL_USERNAME="nobody") as pod:
        assert pod.process.wait(120) == 1, pod.log()
    assert "refused the user name 'nobody'" in pod.log().splitlines()[-1]
    assert "Traceback" not in pod.log()


def test_the_metrics_pass_promtool_and_are_in_the_manual(worker):
    _, metrics = get(worker.address, "/metrics")
    run("promtool", "check", "metrics", input=metrics)
    page = (ROOT / "docs" / "operations.md").read_text("utf-8")
    names = re.findall(r"^# TYPE stringline_(\w+)", metrics, re.MULTILINE)
    table = page.partition("\n## Metrics\n")[2].partition("\n## ")[0]
    first_column = "".join(re.findall(r"^\|([^|]*)", table, re.MULTILINE))
    assert names
    assert set(re.findall(r"`(\w+)`", first_column)) == set(names)


def selectors(query):
    found = []

    def visit(node):
        node = getattr(node, "vector_selector", node)
        if isinstance(node, promql_parser.VectorSelector):
            found.append(str(node))

    promql_parser.walk(promql_parser.parse(query), visit)
    assert found
    return found


def queries():
    """All that must have an answer. An alert has none while all is well, but its series do."""
    dashboard = (DEPLOY / "base" / "dashboard.json").read_text()
    dashboard = dashboard.replace("$namespace", "stringline").replace("$__rate_interval", "1m")
    panels = json.loads(dashboard)["panels"]
    (trigger,) = everything()["ScaledObject", "stringline-worker"]["spec"]["triggers"]
    whole = [target["expr"] for panel in panels for target in panel.get("targets", ())]
    whole.append(trigger["metadata"]["query"])
    (group,) = production()["PrometheusRule", "stringline"]["spec"]["groups"]
    alerts = [rule["expr"] for rule in group["rules"]]
    return {*whole, *(selector for query in whole + alerts for selector in selectors(query))}


async def test_prometheus_answers_every_query_from_a_running_worker(worker, secured, tmp_path):
    (endpoint,) = production()["ServiceMonitor", "stringline-worker"]["spec"]["endpoints"]
    target = {"targets": [worker.address], "labels": {"namespace": "stringline", "pod": "a"}}
    job = {"job_name": "stringline-worker", "metrics_path": endpoint["path"]}
    files = {
        "rules.yaml": production()["PrometheusRule", "stringline"]["spec"],
        "prometheus.yaml": {
            "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
            "rule_files": ["rules.yaml"],
            "scrape_configs": [job | {"static_configs": [target]}],
        },
    }
    for name, content in files.items():
        (tmp_path / name).write_text(json.dumps(content))
    address = f"{LOOPBACK}:{free_port()}"
    command = [
        tool("prometheus"),
        "--config.file=prometheus.yaml",
        "--storage.tsdb.path=data",
        f"--web.listen-address={address}",
        "--log.level=warn",
    ]

    def unanswered(query):
        status, body = get(address, f"/api/v1/query?{urlencode({'query': query})}")
        results = json.loads(body)["data"]["result"] if status == 200 else []
        return all(result["value"][1] == "NaN" for result in results)

    def all_answered():
        left.intersection_update(list(filter(unanswered, left)))
        return not left

    def rule_states():
        (group,) = json.loads(get(address, "/api/v1/rules")[1])["data"]["groups"]
        return {(rule["health"], rule["state"] == "firing") for rule in group["rules"]}

    connection = Connection(secured.addresses["PLAINTEXT"])
    await exchange(connection, "before")
    with tethered(command, cwd=tmp_path):
        until(lambda: not unanswered("stringline_ready == 1"), worker.log)
        await exchange(connection, "during")
        left = queries()
        until(all_answered, lambda: left)
        until(lambda: rule_states() == {("ok", False)}, rule_states)
