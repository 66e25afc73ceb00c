"""`stringline` with one fault built in: FAULT="PLACE MARK" python -m tests.worker.stream.faulty

The fault strikes at PLACE in the first commit whose keys mention MARK, once.
"""

import asyncio
import os
import signal

from aiokafka import AIOKafkaClient

from worker.cli import main
from worker.stream.faust_app import app
from worker.stream.faust_app.consumer import Consumer
from worker.stream.faust_app.table import StateTable
from worker.stream.tenure import Tenure
from worker.stream.writer import Writer

#: Each step of a commit, and the part of the commit that it writes.
STEPS = {
    "rejections": "_publish_rejections",
    "rows": "_store",
    "trains": "_publish_trains",
    "layouts": "_publish_layouts",
}
CRASHES = [
    "before-rejections",
    "after-rejections",
    "amid-rows",
    "after-rows",
    "after-trains",
    "before-layouts",
    "after-layouts",
]


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def around(part, mark, before=None, after=None):
    step = getattr(Tenure, STEPS[part])

    async def faulty(tenure, commit):
        hit = any(mark in (key or b"") for key in dict(getattr(commit, part)))
        if hit and before:
            setattr(Tenure, STEPS[part], step)
            before()
        await step(tenure, commit)
        if hit and after:
            after()

    setattr(Tenure, STEPS[part], faulty)


def die_before_the_checkpoint():
    append = Writer.append

    async def torn(writer, topic, partition, records, at=None):
        await append(writer, topic, partition, records[:-1], at)
        die()

    Writer.append = torn


def freeze_past_the_lease_check():
    """The worst moment to be frozen: the next write leaves whenever the process goes on."""
    send = AIOKafkaClient.send
    armed = []

    async def late(client, node, request, **options):
        if not (armed and type(request).__name__ == "ProduceRequest"):
            return await send(client, node, request, **options)
        os.kill(os.getpid(), signal.SIGSTOP)
        await send(client, node, request, **options)
        return die()

    AIOKafkaClient.send = late
    return lambda: armed.append(True)


def install(place, mark):
    when, _, part = place.partition("-")
    if when == "before":
        around(part, mark, before=die)
    elif when == "after":
        around(part, mark, after=die)
    elif when == "amid":
        around(part, mark, before=die_before_the_checkpoint)
    elif when == "late":
        around(part, mark, before=freeze_past_the_lease_check())
    elif place == "stuck-agent":

        async def stuck(stream):
            async for _ in stream:
                await asyncio.Event().wait()

        app.sort_into_inboxes = stuck
    elif place == "endless-restore":
        StateTable.restore = lambda *_: asyncio.Event().wait()
    elif place == "broken-consumer":
        Consumer._deliver = None
    else:
        raise ValueError(place)


if __name__ == "__main__":
    fault, _, mark = os.environ["FAULT"].partition(" ")
    install(fault, mark.encode())
    main()
