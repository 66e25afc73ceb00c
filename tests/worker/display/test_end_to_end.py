"""A broker, a worker and a display, each a process of its own, with Chromium at the end."""

import re
import sys
from dataclasses import asdict
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.async_api import expect

from domain.changes import Batch, CancelTrain, ClearRegion, DelayTrain, SetPins, SetTrain
from tests.worker.display.commands import PAGE, STRINGLINE, running
from tests.worker.display.looking import download, names, texts
from tests.worker.display.stage import train
from tests.worker.stream.clients import railway
from tests.worker.stream.workers import WorkerProcess

pytestmark = pytest.mark.asyncio(loop_scope="module")

MANUAL = Path(__file__).parents[3] / "docs" / "display.md"
TAG = "<img src=x onerror=alert(1)>"


def set_train(name, locations):
    return SetTrain(region="north", train=name, events=train(name, locations).events)


def display(kafka, topics, port=0):
    flags = [f"--{role}-topic={name}" for role, name in asdict(topics).items()]
    return running(*STRINGLINE, "display", f"--brokers={kafka.address}", f"--port={port}", *flags)


async def test_a_diversion_changes_the_page_and_reloads_and_restarts_recover(kafka, topics, page):
    # The pin decides which arm of the fork comes first, until the diversion lifts it.
    opening = (
        SetPins(pins=(("Ash", "Fork", "Moor", "Peak", TAG),)),
        set_train("hill", ["Ash", "Fork", "Moor", "Peak"]),
        set_train("coast", ["Ash", "Fork", TAG]),
    )
    diversion = (SetPins(pins=()), set_train("hill", ["Ash", "Fork", TAG, "Curve", "Moor", "Peak"]))
    diverted = ["Ash", "Fork", TAG, "Curve", "Moor", "Peak"]
    async with railway(kafka.address, topics) as client:
        with WorkerProcess(kafka.address, topics):
            async with display(kafka, topics) as first:
                await client.send(Batch(region="north", changes=opening))
                await client.settled()
                address = await first.prints(PAGE)
                await page.goto(address)
                await expect(names(page)).to_have_text(["Ash", "Fork", "Moor", "Peak", TAG])

                await client.send(Batch(region="north", changes=diversion))
                await expect(names(page)).to_have_text(diverted)
                await expect(page.locator("#news")).to_contain_text(f"moved {TAG}")
                await expect(page.locator("#facts")).to_contain_text("0 turns proved fewest")
                await expect(page.locator("img[src=x]")).to_have_count(0)

                await page.reload()
                await expect(names(page)).to_have_text(diverted)
                first.process.terminate()
                assert await first.ends() == 0
                assert first.output == f"{address}\n"

            await expect(page.get_by_role("alert")).to_contain_text("no connection")
            await expect(names(page)).to_have_text(diverted)
            await client.send(
                CancelTrain(region="north", train="coast"),
                DelayTrain(region="north", train="hill", seconds=300),
            )
            await client.settled()
            async with display(kafka, topics, urlsplit(address).port):
                await expect(page.locator("#size")).to_have_text("1 train · 6 locations")
                await expect(page.get_by_role("alert")).to_be_hidden()
                assert "hill +5" in texts(await download(page))


async def test_the_manuals_subscriber_follows_trains_and_tombstones(kafka, topics):
    (script,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    arguments = (kafka.address, topics.layouts, topics.trains)
    async with railway(kafka.address, topics) as client:
        await client.send(
            SetPins(region="north", pins=(("A", "C"),)), set_train("1", "ABC"), set_train("2", "CB")
        )
        with WorkerProcess(kafka.address, topics):
            async with running(sys.executable, "-c", script, *arguments) as subscriber:
                await subscriber.prints(re.escape("north: 2 trains on ['A', 'B', 'C']"))
                await client.send(ClearRegion(region="north"))
                await subscriber.prints(re.escape("north: 0 trains on []"))
