from importlib import import_module
from importlib.metadata import version

import click
import kubernetes_validate
import pytest

from tests.deploy.manifests import (
    COMPONENTS,
    environment,
    everything,
    of_kind,
    pod_spec,
    render,
)
from worker.cli import main
from worker.kafka.topics import CHANGELOG, COMPACTED, UNCOMPACTED, Topics
from worker.stream.settings import DEFAULT_GROUP, state_topic

OLDEST_KUBERNETES = "1.31"
NEWEST_KUBERNETES = "1.37"
CUSTOM_MODELS = {
    "monitoring.coreos.com/v1": "cloudcoil.models.prometheus_operator.v1",
    "keda.sh/v1alpha1": "cloudcoil.models.keda.v1alpha1",
}
# No package carries Strimzi's schemas. test_pods.py applies these objects to Kafka instead.
STRIMZI = "kafka.strimzi.io/v1"

each_pod = pytest.mark.parametrize("component", ["worker", "display"])


def validate(item, kubernetes):
    if module := CUSTOM_MODELS.get(item["apiVersion"]):
        model = getattr(import_module(module), item["kind"]).model_validate(item)
        # The models drop fields they do not know.
        known = model.model_dump(mode="json", by_alias=True, exclude_unset=True)
        assert known["spec"] == item["spec"]
    elif item["apiVersion"] != STRIMZI:
        kubernetes_validate.validate(item, kubernetes, strict=True)


@pytest.mark.parametrize("kubernetes", [OLDEST_KUBERNETES, NEWEST_KUBERNETES])
def test_every_object_fits_its_schema(kubernetes):
    seen = []
    for objects in (render("base"), render("overlays/production"), everything()):
        for item in objects.values():
            if item not in seen:
                validate(item, kubernetes)
                seen.append(item)


@pytest.mark.parametrize("kind", ["Service", "ServiceMonitor"])
def test_the_check_notices_a_misspelt_field(kind):
    item = render("base")[kind, "stringline-worker"]
    with pytest.raises((AssertionError, kubernetes_validate.ValidationError)):
        validate(item | {"spec": item["spec"] | {"selektor": {}}}, NEWEST_KUBERNETES)


@pytest.mark.parametrize("component", COMPONENTS)
def test_each_component_works_alone(component):
    assert render("base", component) != render("base")


def test_selectors_pick_the_pods_they_are_named_for():
    objects = everything()
    pods = {
        item["metadata"]["name"]: item["spec"]["template"]["metadata"]["labels"]
        for item in of_kind(objects, "Deployment")
    }
    special = {"stringline-egress": set(pods), "stringline-gurobi": {"stringline-worker"}}
    for kind in ("Deployment", "Service", "ServiceMonitor", "PodDisruptionBudget", "NetworkPolicy"):
        for item in of_kind(objects, kind):
            name = item["metadata"]["name"]
            selector = item["spec"].get("selector") or item["spec"]["podSelector"]
            wanted = selector.get("matchLabels", selector).items()
            picked = {pod for pod, labels in pods.items() if wanted <= labels.items()}
            assert picked == special.get(name, {name}), (kind, name)


@each_pod
def test_pods_are_hardened_and_bounded(component):
    pod = pod_spec(render("overlays/production"), component)
    (container,) = pod["containers"]
    assert pod["securityContext"]["runAsNonRoot"]
    assert not pod["enableServiceLinks"]
    assert container["securityContext"] == {
        "allowPrivilegeEscalation": False,
        "capabilities": {"drop": ["ALL"]},
        "readOnlyRootFilesystem": True,
    }
    assert [set(bounds) for bounds in container["resources"].values()] == [{"cpu", "memory"}] * 2
    writable = [mount for mount in container["volumeMounts"] if not mount.get("readOnly")]
    assert [mount["mountPath"] for mount in writable] == ["/tmp"]


@each_pod
def test_every_variable_is_an_option_and_its_value_is_accepted(component):
    (container,) = pod_spec(everything(), component)["containers"]
    options = {
        parameter.envvar: parameter
        for name in ("worker", "display")
        for parameter in main.get_command(click.Context(main), name).params
    }
    mounts = tuple(mount["mountPath"] for mount in container["volumeMounts"])
    for name, value in environment(everything(), container).items():
        if name.startswith("STRINGLINE_") and not isinstance(options[name].type, click.Path):
            options[name].type.convert(value, options[name], None)
        else:
            assert value.startswith(mounts)


@pytest.mark.parametrize("source", ["base", "overlays/production"])
def test_images_carry_this_version(source):
    for component in ("worker", "display"):
        (container,) = pod_spec(render(source), component)["containers"]
        assert container["image"].endswith(f"stringline:{version('stringline')}")


def test_strimzi_topics_are_those_the_worker_would_create():
    topics = Topics()
    wanted = {
        topics.changes: UNCOMPACTED,
        topics.rejected: UNCOMPACTED,
        topics.layouts: COMPACTED,
        topics.trains: COMPACTED,
        state_topic(DEFAULT_GROUP, topics): CHANGELOG,
    }
    declared = {
        item["metadata"]["name"]: {key: str(value) for key, value in item["spec"]["config"].items()}
        for item in of_kind(everything(), "KafkaTopic")
    }
    assert declared == {name: own | {"min.insync.replicas": "2"} for name, own in wanted.items()}


def test_keda_owns_the_replicas_up_to_the_partitions():
    objects = everything()
    assert "replicas" not in objects["Deployment", "stringline-worker"]["spec"]
    most = objects["ScaledObject", "stringline-worker"]["spec"]["maxReplicaCount"]
    assert most == objects["KafkaTopic", Topics.changes]["spec"]["partitions"]
