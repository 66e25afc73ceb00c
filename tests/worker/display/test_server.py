"""The server as a page sees it, with no browser and no broker."""

import asyncio
import logging

import aiohttp
import msgspec
import pytest

from tests.worker.display.stage import TOPICS, Stage, levels, record, train
from worker.display.server import CannotListen, listen
from worker.display.viewer import Viewer
from worker.kafka.follow import Batch

pytestmark = pytest.mark.asyncio(loop_scope="module")


def watch(stage, region="north"):
    viewer = Viewer(stage.board, region)
    stage.board.listeners.add(viewer.notice)
    return viewer


def take(viewer):
    viewer.ask()
    return [msgspec.json.decode(message) for message in viewer.messages()]


async def next_update(link):
    async with asyncio.timeout(60):
        while "trains" not in (message := await link.receive_json()):
            pass
    return message


async def test_nothing_is_shown_or_ready_until_the_topics_are_read(stage):
    stage.put(train("1", "AB"), caught_up=False)
    async with (
        aiohttp.ClientSession(stage.address) as session,
        session.ws_connect("/live?region=north") as link,
    ):
        assert await link.receive_json() == {"feed": "loading"}
        assert [(await session.get(path)).status for path in ("/healthz", "/readyz")] == [200, 503]
        stage.put(levels("AB"))
        update = await next_update(link)
        assert (update["reset"], update["regions"]) == (True, ["north"])
        assert (update["layout"]["levels"], len(update["trains"])) == ({"A": 1, "B": 2}, 1)
        stage.put(connected=False)
        assert (await session.get("/readyz")).status == 200


async def test_a_slow_page_holds_up_nobody_and_skips_to_the_newest_state(stage):
    stage.put(levels("AB"))
    async with (
        aiohttp.ClientSession(stage.address) as session,
        session.ws_connect("/live?region=north") as slow,
        session.ws_connect("/live?region=north") as quick,
    ):
        await next_update(slow)
        await next_update(quick)
        for version in range(2, 50):
            stage.put(levels("AB", version), train("1", "AB", label=f"v{version}"))
            await quick.send_str("next")
            assert (await next_update(quick))["layout"]["version"] == version
        await slow.send_str("next")
        update = await next_update(slow)
        assert (update["layout"]["version"], update["trains"][0]["label"]) == (49, "v49")


async def test_a_page_that_never_reads_holds_up_nobody(stage):
    noise = [train(f"{n}", [f"{hash((n, k))}" for k in range(100)]) for n in range(1500)]
    stage.put(*noise, levels("AB", region="south"))
    async with (
        aiohttp.ClientSession(stage.address) as session,
        session.ws_connect("/live?region=north"),
        session.ws_connect("/live?region=south") as link,
    ):
        assert (await next_update(link))["layout"]["region"] == "south"


async def test_only_the_pages_own_site_may_connect(stage):
    async with aiohttp.ClientSession(stage.address) as session:
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await session.ws_connect("/live", origin="https://other.example")
        proxied = {"X-Forwarded-Host": "rail.example"}
        async with session.ws_connect(
            "/live", origin="https://rail.example", headers=proxied
        ) as ws:
            assert await ws.receive_json() == {"feed": "loading"}


async def test_an_update_holds_only_what_changed_in_the_watched_region():
    stage = Stage()
    stage.put(levels("AB"), train("1", "AB"), train("2", "AB"), train("a/b", "AB"))
    viewer = watch(stage)
    take(viewer)
    stage.put(levels("AB"), levels("XY", region="south"))
    assert take(viewer) == [{"feed": "live", "regions": ["north", "south"]}]
    stage.put(train("2", "BA"), (TOPICS.trains, "north/a/b"))
    (update,) = take(viewer)
    assert ([each["train"] for each in update["trains"]], update["gone"]) == (["2"], ["a/b"])
    assert "layout" not in update


async def test_a_page_far_behind_starts_over_in_parts():
    stage = Stage()
    stage.put(levels("AB"))
    viewer = watch(stage)
    take(viewer)
    stage.put(*(train(f"{n}", "AB") for n in range(10_001)))
    parts = take(viewer)
    assert parts[0]["reset"] and len(parts) > 2
    assert [part["more"] for part in parts] == [True] * (len(parts) - 1) + [False]
    assert sum(len(part["trains"]) for part in parts) == 10_001


async def test_an_older_layout_does_not_replace_a_newer_one():
    stage = Stage()
    stage.put(levels("AB", version=5), levels("BA", version=4))
    assert stage.board.regions["north"].layout == levels("AB", version=5)
    stage.put((TOPICS.layouts, "north"))
    assert stage.board.regions == {}


@pytest.mark.parametrize(
    ("topic", "key", "value"),
    [
        (TOPICS.layouts, None, b"{}"),
        (TOPICS.layouts, b"\xff", b"{}"),
        (TOPICS.layouts, b"north", b"not JSON"),
        (TOPICS.layouts, b"north", b'{"levels": 3}'),
        (TOPICS.layouts, b"north/1", None),
        (TOPICS.layouts, b"north", b'{"x":' + b"[" * 100_000),
        (TOPICS.trains, b"north", None),
        (TOPICS.trains, b"north/1", b'{"train": "\xff"}'),
        (TOPICS.trains, b"north/1", msgspec.json.encode(train("2", "AB"))),
    ],
    ids=range(9),
)
async def test_an_unreadable_record_is_logged_and_changes_nothing(topic, key, value, caplog):
    stage, unharmed = Stage(), Stage()
    for each in (stage, unharmed):
        each.put(levels("AB"), train("1", "AB"))
    with caplog.at_level(logging.WARNING):
        stage.board.apply(Batch([record(topic, key, value)], caught_up=True))
    assert stage.board.regions == unharmed.board.regions
    assert f"Ignored the record at {topic}, partition 0" in caplog.text


async def test_a_port_in_use_is_named():
    with listen("127.0.0.1", 0) as first:
        port = first.getsockname()[1]
        with pytest.raises(CannotListen, match=f"127.0.0.1:{port}: Address already in use"):
            listen("127.0.0.1", port)
