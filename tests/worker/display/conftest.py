import os

import pytest
import pytest_asyncio

from tests.worker.display.stage import chromium, find_chromium, staged


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    if not find_chromium():
        give_up = pytest.fail if os.environ.get("STRINGLINE_TEST_CHROMIUM") else pytest.skip
        give_up("no Chromium on PATH; set STRINGLINE_TEST_CHROMIUM to its command")
    async with chromium() as browser:
        yield browser


@pytest_asyncio.fixture(loop_scope="module")
async def page(browser):
    """A laptop's window. The test fails if a script does, or the page asks another host."""
    context = await browser.new_context(viewport={"width": 1366, "height": 768})
    page = await context.new_page()
    faults = []
    page.on("pageerror", faults.append)
    page.on("console", lambda note: "Content Security" in note.text and faults.append(note.text))
    page.on("request", lambda ask: "//127.0.0.1:" in ask.url or faults.append(ask.url))
    yield page
    await context.close()
    assert faults == []


@pytest_asyncio.fixture(loop_scope="module")
async def stage():
    async with staged() as stage:
        yield stage
