"""`stringline worker` as a process, seen by plain Kafka clients and its web server."""

import asyncio
import json
import signal
import socket

import psutil
import pytest
from aiokafka import AIOKafkaProducer
from click.testing import CliRunner
from msgspec.json import encode

from domain.changes import Batch, CancelTrain, ClearRegion, DelayTrain, SetPins, Tidy
from tests.domain.made_up import minute, set_train
from tests.worker.stream.clients import railway, ready, until
from tests.worker.stream.timetables import hard_lines, read_changes
from tests.worker.stream.traffic import traffic
from tests.worker.stream.workers import WorkerProcess
from worker.cli.worker import command
from worker.kafka.embedded import embedded_broker
from worker.kafka.process import free_port

NORTH = {"region": "north"}


async def test_belgium_peak_ends_in_597_locations_and_126_turns(kafka, topics, data_dir):
    trains = read_changes(data_dir / "instances" / "belgium-peak.csv.gz", "belgium")
    async with railway(kafka.address, topics) as rail:
        with WorkerProcess(kafka.address, topics, "--time-limit=60") as worker:
            await ready(worker)
            await rail.send(*trains)
            await rail.settled()
            shown = rail.layouts["belgium"]
            assert (len(shown["levels"]), shown["turns"], shown["optimal"]) == (597, 126, True)
            assert len(rail.trains) == worker.metric("stringline_trains") == 927
            await until(lambda: worker.metric("stringline_oldest_pending_change_age_seconds") == 0)
            solves = worker.metric("stringline_solve_seconds_count")
            assert solves < 50

            await rail.send(
                *(DelayTrain(region="belgium", train=t.train, seconds=90) for t in trains)
            )
            await rail.settled()
            assert worker.metric("stringline_solve_seconds_count") == solves
            assert worker.metric("stringline_solves_avoided_total", reason="unchanged") >= 927
            await until(lambda: worker.metric("stringline_consumer_lag_messages") == 0)


async def test_every_kind_of_change_and_of_bad_input(kafka, topics, tmp_path):
    (tmp_path / "gurobipy.py").write_text("raise ImportError")
    odd = "Zürich 東京\n2030-01-01T00:00:00.000Z ERROR forged"
    async with railway(kafka.address, topics, compression_type="zstd") as rail:
        flags = ("--log-format=json", "--solver=gurobi", "--method=ilp")
        with WorkerProcess(
            kafka.address, topics, *flags, env={"PYTHONPATH": str(tmp_path)}
        ) as worker:
            good = encode(set_train("IC", "ABCD"))
            await rail.send_raw(
                *((b"north", value) for value in (None, b"", b"\xff", b"{", b"x" * 1_048_000)),
                *((key, good) for key in (None, b"south", b"north")),
            )
            await rail.send(
                set_train(odd, [odd, *map(str, range(300))], region=odd),
                set_train("loop", ["0", "299", odd, "0"], region=odd),
                set_train("RE", "XBCY", revision=2),
                set_train("RE", "AB", revision=1),
                DelayTrain(train="RE", seconds=60, from_="C", **NORTH),
                DelayTrain(train="nobody", seconds=60, **NORTH),
                SetPins(pins=(("D", "A"), ("A", "D")), **NORTH),
                SetPins(pins=(("D", "A"),), **NORTH),
                Tidy(at=minute(10**8), **NORTH),
                Tidy(**NORTH),
            )
            await rail.settled()
            assert sorted(report["code"] for _, report in rail.rejections.values()) == [
                *("bad_encoding", "bad_json", "bad_json", "bad_json", "bad_key", "bad_key"),
                *("clock_ahead", "null_value", "pin_conflict", "unknown_train"),
            ]
            assert {key for key, _ in rail.rejections.values()} == {None, b"south", b"north"}
            await until(
                lambda: rail.layouts["north"]["levels"]["D"] < rail.layouts["north"]["levels"]["A"]
            )
            assert worker.metric("stringline_changes_skipped_total") == 1
            assert worker.metric("stringline_solver_fallbacks_total", reason="unavailable") > 0

            await rail.send(
                ClearRegion(region=odd),
                Batch(
                    changes=(CancelTrain(train="RE"), set_train("S", "DE", 500)),
                    at=minute(500),
                    **NORTH,
                ),
            )
            await rail.settled()
            await until(lambda: set(rail.layouts) == {"north"})
            assert set(rail.trains) == {"north/S"}
            solvers = psutil.Process(worker.process.pid).children()
            assert await asyncio.to_thread(worker.stop) == 0
            assert not any(solver.is_running() for solver in solvers)
            entries = [json.loads(line) for line in worker.log().splitlines()]
            assert any("by the open engine" in entry["message"] for entry in entries)
        rail.check_versions()


async def test_the_embedded_broker_serves_through_a_kill_9(topics):
    with embedded_broker() as address:
        async with railway(address, topics) as rail:
            with WorkerProcess(address, topics) as doomed:
                await ready(doomed)
                async with traffic(rail, seed=7):
                    await asyncio.sleep(1.5)
                    solvers = psutil.Process(doomed.process.pid).children()
                    doomed.stop(signal.SIGKILL)
            with WorkerProcess(address, topics):
                await rail.settled()
            rail.check_versions()
    assert len(solvers) >= 2
    await until(lambda: all(map(has_ended, solvers)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


async def test_a_solve_cut_short_is_published_and_then_improved(kafka, topics):
    async with railway(kafka.address, topics) as rail:
        with WorkerProcess(kafka.address, topics, "--time-limit=0") as worker:
            lines = hard_lines(size=9)
            await rail.send(
                Batch(
                    changes=tuple(set_train(str(n), line) for n, line in enumerate(lines)), **NORTH
                )
            )
            await rail.settled()
            first, last = rail.history["north"]
            assert (first["optimal"], last["optimal"]) == (False, True)
            assert first["lower_bound"] < last["turns"] <= first["turns"]

            hard = [set_train(str(n), line, region="hard") for n, line in enumerate(hard_lines())]
            await rail.send(*hard)
            await until(lambda: len(rail.layouts.get("hard", {}).get("levels", ())) == 61)
            await rail.send(set_train("IC", "ABC", region="easy"))
            await until(lambda: rail.layouts.get("easy", {}).get("optimal", False))
            assert worker.metric("stringline_unproved_regions") == 1
            assert worker.metric("stringline_turn_gap") > 0
            assert await asyncio.to_thread(worker.stop) == 0


@pytest.mark.apache_kafka
async def test_an_aborted_transaction_is_not_applied(kafka, topics):
    producer = AIOKafkaProducer(bootstrap_servers=kafka.address, transactional_id=topics.changes)
    async with railway(kafka.address, topics, partitions=1) as rail, producer:
        await producer.begin_transaction()
        await producer.send_and_wait(topics.changes, encode(set_train("X", "XY")), key=b"north")
        await producer.abort_transaction()
        await rail.send(set_train("IC", "AB"))
        with WorkerProcess(kafka.address, topics) as owner:
            await rail.settled()
            with WorkerProcess(kafka.address, topics) as spare:
                await ready(spare, owner)
                assert sorted(w.metric("stringline_partitions") for w in (spare, owner)) == [0, 1]
                assert [spare.get(path)[0] for path in ("/healthz", "/", "/table/")] == [
                    200,
                    404,
                    404,
                ]


async def test_a_stuck_stream_is_not_alive(kafka, topics):
    async with railway(kafka.address, topics) as rail:
        with WorkerProcess(kafka.address, topics, "--stuck-after=3", fault="stuck-agent") as worker:
            await ready(worker)
            await until(lambda: worker.get("/healthz")[0] == 200)
            await rail.send(set_train("IC", "AB"))
            await until(lambda: "stopped applying" in worker.get("/healthz")[1])


async def test_a_long_recovery_is_alive_but_not_ready(kafka, topics):
    async with railway(kafka.address, topics) as rail:
        await rail.send(set_train("IC", "AB"))
        with WorkerProcess(
            kafka.address, topics, "--stuck-after=2", fault="endless-restore"
        ) as worker:
            await until(lambda: worker.get("/readyz") == (503, "restoring partitions [0, 1]\n"))
            await asyncio.sleep(3)
            await until(lambda: worker.get("/healthz")[0] == 200)
            assert worker.get("/readyz")[0] == 503


async def test_a_fault_in_faust_ends_the_worker(kafka, topics):
    async with railway(kafka.address, topics) as rail:
        await rail.send(set_train("IC", "AB"))
        with WorkerProcess(kafka.address, topics, fault="broken-consumer") as worker:
            await until(lambda: worker.process.poll() == 1)
            assert "not callable" in worker.log()


async def test_without_a_broker_it_is_alive_but_not_ready(topics):
    nowhere = f"127.0.0.1:{free_port()}"
    with WorkerProcess(nowhere, topics, "--broker-wait=inf") as worker:
        await until(lambda: worker.get("/healthz")[0] == 200)
        assert worker.get("/readyz") == (503, "waiting for the broker\n")
        assert worker.stop() == 0
    with WorkerProcess(nowhere, topics, "--broker-wait=0") as worker:
        assert worker.process.wait(60) == 1
        assert "Cannot reach Kafka" in worker.log()
        assert "Traceback" not in worker.log()


def test_a_port_in_use_is_named(topics):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with WorkerProcess(f"127.0.0.1:{port}", topics, f"--port={port}") as worker:
            assert worker.process.wait(60) == 1
            assert f"Cannot listen on 127.0.0.1:{port}" in worker.log()


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--method=tree-dp --solver=gurobi", "uses no solver"),
        ("--time-limit=nan", "not a finite number"),
        ("--group=a/b", "group's name"),
        ("--solvers=1", "--solvers"),
    ],
)
def test_a_wrong_option_is_named(flags, said):
    result = CliRunner().invoke(command, flags.split())
    assert (result.exit_code, said in result.output) == (2, True)
