"""What keeps a crowded diagram readable, on the page and on paper alike."""

from datetime import datetime, timedelta
from itertools import combinations, pairwise

import pytest
from playwright.async_api import expect

from tests.worker.display.looking import SVG, boxes, centre, download, names, settled, show
from tests.worker.display.stage import MORNING, TOPICS, levels, train
from worker.display.picture.network import Network

in_browser = pytest.mark.asyncio(loop_scope="module")

ORDER = list("ABCDEFG")
STOPPING = train("stopping", ORDER)


def every_two_minutes(count, locations):
    starts = (datetime.fromisoformat(MORNING) + timedelta(minutes=2 * n) for n in range(count))
    return [train(f"T{n}", locations, start.isoformat()) for n, start in enumerate(starts)]


async def gaps(page):
    """The distances between the names, in units of the first."""
    await settled(page)
    steps = [b["y"] - a["y"] for a, b in pairwise(await boxes(names(page)))]
    return [round(step / steps[0]) for step in steps]


@in_browser
@pytest.mark.parametrize(("trains", "gap"), [(40, 1), (60, 2), (200, 4)])
async def test_a_busy_trunk_gets_more_room(page, stage, trains, gap):
    running = [STOPPING, *every_two_minutes(trains, "CDE")]
    expected = [1, 1, gap, gap, 1, 1]
    assert [b - a for a, b in pairwise(Network(levels(ORDER), running).depths())] == expected
    await show(page, stage, [levels(ORDER), *running])
    assert await gaps(page) == expected
    _, y = await centre(names(page), "F")
    await page.mouse.move(1300, y)
    await expect(page.get_by_role("tooltip")).to_contain_text("F · ")


@in_browser
async def test_rows_keep_their_distance_until_the_traffic_is_far_off(page, stage):
    await show(page, stage, [levels(ORDER), STOPPING, *every_two_minutes(46, "CDE")])
    for left, gap in ((40, 2), (20, 1)):
        stage.put(*((TOPICS.trains, f"north/T{n}") for n in range(left, 46)))
        await expect(page.locator("#size")).to_contain_text(f"{left + 1} trains")
        assert await gaps(page) == [1, 1, gap, gap, 1, 1]


@in_browser
@pytest.mark.parametrize(("minutes", "elsewhere"), [(25, False), (10, True)])
async def test_a_train_too_fast_for_the_rows_it_skips_is_faint(page, stage, minutes, elsewhere):
    running = [STOPPING, train("fast", "BF", minutes=minutes)]
    assert Network(levels(ORDER), running).is_jump(1, 5) == elsewhere
    await show(page, stage, [levels(ORDER), *running])
    plot = (await download(page)).findall(f"{SVG}svg")[-1]
    opacities = sorted(float(path.get("stroke-opacity")) for path in plot.iter(f"{SVG}path"))
    assert [opacity < 1 for opacity in opacities] == [elsewhere, False]


async def labels_apart(page):
    """The labels in the plot, once it is clear that no two share a point."""
    async with page.expect_download() as started:
        await page.keyboard.press("s")
    await page.goto("about:blank")
    await page.set_content((await (await started.value).path()).read_text())
    # Points all over each label, whose box is turned with its train.
    covered = await page.locator("svg svg:last-of-type text").evaluate_all("""labels =>
        labels.map((label) => {
            const { x, y, width, height } = label.getBBox();
            const cells = [];
            for (let u = x; u < x + width; u++) for (let v = y; v < y + height; v++) {
                const point = new DOMPoint(u, v).matrixTransform(label.getCTM());
                cells.push(`${Math.round(point.x)} ${Math.round(point.y)}`);
            }
            return [label.textContent, cells];
        })""")
    labels = {text: set(cells) for text, cells in covered}
    assert [(a, b) for a, b in combinations(labels, 2) if labels[a] & labels[b]] == []
    return labels.keys()


@in_browser
async def test_trains_labels_never_overlap_and_a_late_train_keeps_its_own(page, stage):
    running = [*every_two_minutes(60, ORDER), train("late", ORDER[::-1], late=7)]
    await show(page, stage, [levels(ORDER), *running])
    labels = await labels_apart(page)
    assert "late +7" in labels and len(labels) > 15


@in_browser
async def test_no_label_lies_under_the_clock(page, stage):
    order = [*ORDER, *(f"Stop {number}" for number in range(40))]
    below = train("below", order[9:], at=datetime.fromisoformat(MORNING))
    on_top = train("under the clock", "AB", "2026-03-02T07:45:00+01:00", minutes=30)
    await show(page, stage, [levels(order), below, on_top])
    assert {"below", "08:00"} <= await labels_apart(page)
