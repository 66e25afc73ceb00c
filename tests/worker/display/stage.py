"""A display whose topics are filled by hand, with no broker, and a browser to look at it."""

import os
import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import datetime, timedelta
from types import SimpleNamespace

import msgspec
from playwright.async_api import Browser, async_playwright

import layout
from domain.changes import Event
from domain.outputs import Layout, Train
from worker.display.board import Board
from worker.display.server import listen, page_address, serving
from worker.kafka.follow import Batch
from worker.kafka.topics import Topics

TOPICS = Topics()
MORNING = "2026-03-02T08:00:00+01:00"


def find_chromium():
    return shutil.which(os.environ.get("STRINGLINE_TEST_CHROMIUM") or "chromium")


@asynccontextmanager
async def chromium() -> AsyncIterator[Browser]:
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(
            executable_path=find_chromium(), args=["--disable-gpu", "--disable-quic"]
        )
        try:
            yield browser
        finally:
            await browser.close()


def train(name, locations, start=MORNING, *, minutes=10, late=0, region="north", **fields):
    """A train that reaches the next location every `minutes`, `late` minutes behind its plan."""
    first = datetime.fromisoformat(start)
    plan = [first + timedelta(minutes=minutes * n) for n in range(len(locations))]
    events = tuple(
        Event(location, time + timedelta(minutes=late), planned=time if late else None)
        for location, time in zip(locations, plan, strict=True)
    )
    return Train(region=region, train=name, events=events, **fields)


def levels(order, version=1, *, region="north", turns=0, lower_bound=None, moved=()):
    lower_bound = turns if lower_bound is None else lower_bound
    return Layout(
        region=region,
        version=version,
        levels={location: level for level, location in enumerate(order, 1)},
        turns=turns,
        lower_bound=lower_bound,
        optimal=turns == lower_bound,
        moved=tuple(moved),
    )


def solved(trains: list[Train]) -> Layout:
    """The layout that a worker would give `trains` at first."""
    result = layout.solve([[event.location for event in each.events] for each in trains])
    return levels(result.order, region=trains[0].region, turns=result.turns)


def record(topic, key, value):
    return SimpleNamespace(topic=topic, partition=0, offset=0, key=key, value=value)


def record_of(message):
    """A layout or a train as a record; a pair of a topic and a key as a tombstone."""
    if isinstance(message, tuple):
        return record(message[0], message[1].encode(), None)
    if isinstance(message, Layout):
        topic, key = TOPICS.layouts, message.region
    else:
        topic, key = TOPICS.trains, f"{message.region}/{message.train}"
    return record(topic, key.encode(), msgspec.json.encode(message))


class Stage:
    def __init__(self, address=None):
        self.address = address
        self.board = Board(TOPICS)

    def put(self, *messages, caught_up=True, connected=True) -> None:
        self.board.apply(Batch([record_of(each) for each in messages], caught_up, connected))


@asynccontextmanager
async def staged() -> AsyncIterator[Stage]:
    with listen("127.0.0.1", 0) as listener:
        stage = Stage(page_address(listener))
        async with serving(listener, stage.board):
            yield stage
