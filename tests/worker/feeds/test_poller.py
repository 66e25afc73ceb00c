import asyncio
from contextlib import aclosing

import pytest
from aiohttp import web

from tests.worker.feeds.made_up import Notes, serve, snapshot_bytes
from worker import feeds
from worker.feeds.realtime.poller import pause_after, poll
from worker.feeds.realtime.polling import Polling

KEY = {"X-Key": "s3cret"}


async def polled(server, count, notes, **settings):
    url = str(server.make_url("/s3cret?key=s3cret"))
    async with aclosing(
        poll(Polling(url=url, headers=KEY, interval=0.001, **settings), notes)
    ) as polls:
        return [(snapshot := await anext(polls)) and snapshot.time for _ in range(count)]


async def test_sends_the_key_and_skips_what_has_not_changed():
    async def handler(request):
        if request.headers.get("X-Key") != "s3cret":
            return web.Response(status=401)
        if request.headers.get("If-None-Match") == '"one"':
            return web.Response(status=304)
        return web.Response(body=snapshot_bytes(100), headers={"ETag": '"one"'})

    notes = Notes()
    async with serve(handler) as server:
        assert await polled(server, 2, notes) == [100, None]
    assert notes.text == ""


async def test_outlives_each_kind_of_failure_and_never_shows_the_key():
    packed = web.Response(body=bytes(5000))
    packed.enable_compression()
    answers = [
        web.Response(status=503),
        web.Response(text="<html>"),
        packed,
        web.Response(body=snapshot_bytes(100)),
        web.Response(status=403),
        web.Response(body=snapshot_bytes(200)),
    ]

    async def handler(request):
        return answers.pop(0)

    notes = Notes()
    async with serve(handler) as server:
        assert await polled(server, 6, notes, most_bytes=1000) == [None, None, None, 100, None, 200]
    for cause in ("status 503", "not a GTFS-Realtime", "more than the limit", "status 403"):
        assert cause in notes.text
    assert "s3cret" not in notes.text


async def test_a_silent_server_times_out():
    notes, over = Notes(), asyncio.Event()

    async def handler(request):
        await over.wait()
        return web.Response()

    async with serve(handler) as server:
        assert await polled(server, 1, notes, timeout=0.05) == [None]
        over.set()
    assert "did not answer within 0.05 s" in notes.text


async def test_a_wrong_key_stops_the_first_poll():
    async def handler(request):
        return web.Response(status=401)

    async with serve(handler) as server:
        with pytest.raises(feeds.FeedError, match="401; check the URL and --header"):
            await polled(server, 1, Notes())


async def test_a_redirect_to_another_origin_does_not_get_the_key():
    keys = []

    async def storage(request):
        keys.append(request.headers.get("X-Key"))
        return web.Response(body=snapshot_bytes(100))

    async def front(request):
        return web.Response(status=302, headers={"Location": str(elsewhere.make_url("/file"))})

    async with serve(storage) as elsewhere, serve(front) as server:
        assert await polled(server, 1, Notes()) == [100]
    assert keys == [None]


def test_pauses_double_up_to_five_minutes_and_obey_retry_after():
    assert 16 <= pause_after(1, 10) <= 20
    assert 64 <= pause_after(3, 10) <= 80
    assert pause_after(5000, 10) == 300
    assert pause_after(1, 10, retry_after=120) == 120
