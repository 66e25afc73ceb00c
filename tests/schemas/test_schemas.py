import json
import re

import msgspec
import pytest
import yaml
from jsonschema import Draft7Validator, Draft202012Validator

from domain import limits
from domain.decode import TYPES, decode
from domain.errors import Cause, Rejected
from domain.region import Region
from schemas.generate import FOLDER, MESSAGES, examples, files

CHANGE, LAYOUT, TRAIN, REJECTION = MESSAGES
each_message = pytest.mark.parametrize("message", MESSAGES, ids=lambda message: message.name)


def validator(message):
    schema = json.loads((FOLDER / f"{message.name}.schema.json").read_bytes())
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def test_the_files_are_what_the_models_generate():
    paths = [*FOLDER.glob("*.json"), *FOLDER.glob("*.yaml")]
    assert {path.name: path.read_text("utf-8") for path in paths} == files(), "run `make schemas`"


@each_message
def test_examples_fit_the_schema_and_survive_the_model(message):
    assert examples(message)
    for example in examples(message).values():
        validator(message).validate(example)
        model = msgspec.convert(example, message.model)
        assert json.loads(msgspec.json.encode(model)) == example


@each_message
def test_asyncapi_accepts_its_own_examples_and_not_an_empty_message(message):
    document = yaml.safe_load((FOLDER / "asyncapi.yaml").read_bytes())
    described = document["components"]["messages"][message.name]
    payload = Draft7Validator({**document, "allOf": [described["payload"]]})
    for example in described["examples"]:
        payload.validate(example["payload"])
    assert not payload.is_valid({})


def test_every_type_of_change_has_an_example():
    assert {example["type"] for example in examples(CHANGE).values()} == set(TYPES.values())


def test_the_example_changes_apply_and_give_the_example_train():
    region, trains = Region("coast"), []
    for example in examples(CHANGE).values():
        region.apply(decode(json.dumps(example).encode()))
        trains += [json.loads(msgspec.json.encode(region.train(name))) for name in region.runs]
    assert examples(TRAIN)["delayed"] in trains


def test_the_example_rejection_is_what_its_input_gets():
    example = examples(REJECTION)["missing-field"]
    with pytest.raises(Rejected) as caught:
        decode(example["original"].encode())
    assert caught.value.args == (example["code"], example["reason"], example["field"])


@pytest.mark.parametrize(
    ("edit", "valid"),
    [
        ({"unknown": 1, "label": None}, True),
        ({"train": "東京 1"}, True),
        ({"type": "move_train"}, False),
        ({"schema": 2}, False),
        ({"region": None}, False),
        ({"region": "a/b"}, False),
        ({"train": ""}, False),
        ({"train": "x" * 1000}, False),
        ({"revision": "7"}, False),
        ({"events": []}, False),
        ({"events": [{"location": "ALD"}]}, False),
        ({"type": "batch", "changes": [{"type": "tidy"}]}, True),
        ({"type": "batch", "changes": [{"type": "cancel_train"}]}, False),
    ],
)
def test_the_schema_and_the_worker_agree(edit, valid):
    change = examples(CHANGE)["1-set-train"] | edit
    assert validator(CHANGE).is_valid(change) == valid
    if valid:
        assert decode(json.dumps(change).encode()).region == "coast"
    else:
        with pytest.raises(Rejected):
            decode(json.dumps(change).encode())


def test_the_manual_shows_real_examples():
    known = [example for message in MESSAGES for example in examples(message).values()]
    page = (FOLDER.parent / "docs" / "messages.md").read_text("utf-8")
    shown = [json.loads(block) for block in re.findall(r"```json\n(.*?)```", page, re.DOTALL)]
    assert shown
    assert [example for example in shown if example not in known] == []


def test_the_manual_has_every_type_code_and_limit():
    page = (FOLDER.parent / "docs" / "messages.md").read_text("utf-8")
    names = [f"`{name}`" for name in (*TYPES.values(), *Cause)]
    sizes = [f" {value:,} " for value in vars(limits).values() if isinstance(value, int)]
    assert [item for item in names + sizes if item not in page] == []
