import asyncio
import json
import signal
import socket
import subprocess
import sys

import pytest

from tests.worker.feeds.made_up import json_lines, printed, records_in, set_train, stringline

PLAN = "train,location,time\n1,Liège,23:50\n1,B,24:10\n2,B,08:00\n2,C,09:00\n"
URL = "http://127.0.0.1:1/updates"


def test_print_writes_one_change_a_train():
    first, second = printed("-", "--region", "north", "--date", "2024-03-04", input=PLAN)
    assert first["train"] == "2"
    assert second == {
        "type": "set_train",
        "region": "north",
        "train": "1",
        "events": [
            {"location": "Liège", "time": "2024-03-04T23:50:00Z"},
            {"location": "B", "time": "2024-03-05T00:10:00Z"},
        ],
    }


def test_changes_pass_through_unaltered():
    changes = [
        set_train("1", "AB", revision=3, at="2024-03-04T07:00:00+01:00", label="IC 1", line="IC"),
        {"type": "delay_train", "region": "south", "train": "1", "seconds": 60, "from": "B"},
    ]
    assert printed("-", input=json_lines(*changes)) == changes


def test_publishes_what_it_would_print(connection, topics):
    options = ["-", "--region", "north", "--date", "2024-03-04"]
    names = [f"--{role}-topic={name}" for role, name in vars(topics).items()]
    result = stringline("feed", *options, "--brokers", connection.brokers, *names, input=PLAN)
    assert (result.exit_code, result.stdout) == (0, "")
    records = asyncio.run(records_in(connection, topics.changes))
    assert [json.loads(record.value) for record in records] == printed(*options, input=PLAN)
    assert {record.key for record in records} == {b"north"}


def test_no_broker_is_a_failure():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    result = stringline("feed", "-", "--brokers", address, "--broker-wait", "0", input=PLAN)
    assert result.exit_code == 1
    assert f"Cannot reach Kafka at {address}" in result.stderr


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (PLAN + f"3,{'x' * 300},09:00\n", (), "train '3': events[0].location: 300 is past"),
        (json_lines(set_train("1", "AB", at="2999-01-01T00:00:00Z")), (), "line 1: at: 2999"),
        (json_lines(set_train("1", "AB")), ("--window", "1h"), "--window needs a timetable"),
        (PLAN, ("--realtime", "updates.pb"), "--realtime needs the GTFS"),
        (PLAN, ("--realtime", URL, "--realtime", "updates.pb"), "one URL"),
        (PLAN, ("--realtime", URL, "--speed", "2"), "real time"),
        (PLAN, ("--realtime", URL, "--header", "s3cret"), "'NAME: VALUE'"),
        (PLAN, ("--poll", "5s"), "need --realtime with a URL"),
        (PLAN, ("--keep", "1h"), "need --speed, --window"),
        (PLAN, ("--speed", "0"), "not a speed"),
        (PLAN, ("--window", "2"), "not a duration"),
        (PLAN, ("--at-once", "--speed", "2"), "does not go with"),
        (PLAN, ("--replace",), "which --print does not"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else None,
)
def test_nothing_is_sent_if_anything_is_wrong(content, options, message):
    result = stringline("feed", "-", "--print", *options, input=content)
    assert (bool(result.exit_code), result.stdout) == (True, "")
    assert message in result.stderr
    assert "s3cret" not in result.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_replay_quietly(tmp_path, number):
    (tmp_path / "plan.csv").write_text(PLAN)
    command = [
        sys.executable,
        "-m",
        "worker",
        "feed",
        tmp_path / "plan.csv",
        "--print",
        "--speed=2",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert json.loads(process.stdout.readline())["train"] == "2"
        process.send_signal(number)
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (128 + number, b"")
