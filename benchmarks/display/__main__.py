"""Frame times of the page in headless Chromium: `python -m benchmarks.display [FILE]`."""

import asyncio
import sys
from pathlib import Path
from statistics import mean, quantiles

from playwright.async_api import Browser

from benchmarks.instances import FOLDER
from benchmarks.report import table
from domain.outputs import Train
from tests.worker.display.stage import chromium, solved, staged
from worker.feeds import Report, Selection, Timetable, read

_GESTURE = Path(__file__).with_name("gesture.js").read_text()
_FRAMES, _WARM_UP = 120, 60
_SCREENS = ((1366, 768), (1920, 1080), (3840, 2160))
_VIEWS = {"as opened": "", "all locations": "rows=all"}


def _trains(path: Path) -> list[Train]:
    timetable = read(path, Selection(), Report())
    if not isinstance(timetable, Timetable):
        sys.exit(f"{path} is not a timetable")
    clock = timetable.trains[len(timetable.trains) // 2].events[0].time
    return [
        Train(region="bench", train=train.train, line=train.line, at=clock, events=train.events)
        for train in timetable.trains
    ]


async def _measure(browser: Browser, link: str, screen: tuple[int, int], gesture: str) -> list[str]:
    width, height = screen
    async with await browser.new_page(viewport={"width": width, "height": height}) as page:
        await page.goto(link)
        await page.locator("#names text").first.wait_for()
        await page.mouse.move(width / 2, height / 2)
        await page.mouse.down()
        samples = await page.evaluate(_GESTURE, {"gesture": gesture, "frames": _WARM_UP + _FRAMES})
    frames, scripts = zip(*samples[_WARM_UP:], strict=True)
    return [f"{ms:.1f}" for ms in (mean(frames), quantiles(frames, n=20)[-1], mean(scripts))]


async def main(path: Path) -> None:
    trains = _trains(path)
    layout = solved(trains)
    rows = []
    async with staged() as stage, chromium() as browser:
        stage.put(layout, *trains)
        for screen in _SCREENS:
            for view, choices in _VIEWS.items():
                row = ["{} x {}".format(*screen), view]
                for gesture in ("pan", "zoom"):
                    row += await _measure(browser, f"{stage.address}#{choices}", screen, gesture)
                rows.append(row)
    table(
        f"Milliseconds a frame: {path.name}, {len(trains)} trains, {len(layout.levels)} locations",
        ["screen", "view", "pan, mean", "p95", "script", "zoom, mean", "p95", "script"],
        rows,
    )


if __name__ == "__main__":
    asyncio.run(main(Path(sys.argv[1]) if sys.argv[1:] else FOLDER / "belgium-peak.csv.gz"))
