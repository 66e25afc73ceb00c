"""A seeded, endless load of every kind of change."""

import asyncio
from contextlib import asynccontextmanager
from itertools import count
from random import Random

from tests.domain.made_up import random_change, set_train

REGIONS = [f"region {number}" for number in range(6)]


def changes(seed, regions=REGIONS):
    """Each round also adds a train that stays, so that no later change can hide a lost one."""
    random = Random(seed)
    for step in count():
        yield [
            *(random_change(random, region, step) for region in random.sample(regions, 4)),
            set_train(f"{seed}.{step}", "AB", region=f"ledger {step % 4}"),
        ]


@asynccontextmanager
async def traffic(railway, seed, pause=0.02, regions=REGIONS):
    """Send changes for as long as the block runs."""
    ended = False

    async def send():
        for step in changes(seed, regions):
            await railway.send(*step)
            await asyncio.sleep(pause)
            if ended:
                return

    sending = asyncio.create_task(send())
    try:
        yield
        ended = True
        await sending
    finally:
        sending.cancel()
