"""What a user sees on the page, and where."""

from pathlib import Path
from xml.etree import ElementTree

from playwright.async_api import expect

expect.set_options(timeout=60_000)

SVG = "{http://www.w3.org/2000/svg}"


def names(page):
    """The locations down the side, from the top."""
    return page.locator("#names text")


def times(page):
    return page.locator("#times text")


async def boxes(locator):
    """Each element's text with its box, all read in one frame."""
    return await locator.evaluate_all(
        "all => all.map(e => ({text: e.textContent, ...e.getBoundingClientRect().toJSON()}))"
    )


async def centre(locator, text):
    (box,) = (box for box in await boxes(locator) if box["text"] == text)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


async def point_at(page, time, location):
    """Move the mouse to where a tick of the time axis meets a location's row."""
    (x, _), (_, y) = await centre(times(page), time), await centre(names(page), location)
    await page.mouse.move(x, y)
    return x, y


async def settled(page):
    """The texts of both axes, once they have stood still for some frames."""
    return await page.evaluate("""async () => {
        const axes = ["times", "names"].map((id) => document.getElementById(id));
        const look = () => axes.map((axis) => axis.innerHTML).join();
        for (let still = 0, before = look(); still < 5; before = look()) {
            await new Promise(requestAnimationFrame);
            still = look() === before ? still + 1 : 0;
        }
        return axes.map((axis) => [...axis.querySelectorAll("text")].map((t) => t.textContent));
    }""")


async def show(page, stage, messages, link=""):
    stage.put(*messages)
    await page.goto(f"{stage.address}#{link}")
    await expect(names(page).first).to_be_visible()
    return await settled(page)


async def download(page):
    """The root element of the page's SVG download."""
    await settled(page)
    async with page.expect_download() as started:
        await page.get_by_role("button", name="SVG").click()
    return ElementTree.parse(Path(await (await started.value).path())).getroot()


def texts(svg):
    return [element.text for element in svg.iter(f"{SVG}text")]
