"""The page in Chromium, on topics that the tests fill by hand."""

import asyncio
import re
from datetime import datetime
from itertools import pairwise

import pytest
from playwright.async_api import expect

from tests.worker.display.looking import (
    SVG,
    boxes,
    centre,
    download,
    names,
    point_at,
    settled,
    show,
    texts,
    times,
)
from tests.worker.display.stage import TOPICS, levels, train
from worker.display import viewer

pytestmark = pytest.mark.asyncio(loop_scope="module")

ORDER = ["Ash", "Birch", "Cedar", "Dunes", "Élan"]
CLOCK = datetime.fromisoformat("2026-03-02T08:05:00+01:00")
FORK = (
    levels(ORDER, version=3, turns=1),
    train("IC 1", ["Ash", "Birch", "Cedar", "Dunes"], line="Main", at=CLOCK),
    train("S 2", ["Ash", "Élan", "Birch"], "2026-03-02T08:40:00+01:00", late=10, line="Spur"),
)
STOPS = [f"Stop {number}" for number in range(300)]
LONG_LINE = (
    levels(STOPS),
    train("all", STOPS, minutes=0.5),
    train("short", STOPS[100:201], minutes=0.5),
)


async def test_opens_with_the_layout_its_facts_and_the_clock(page, stage):
    await show(page, stage, FORK)
    await expect(names(page)).to_have_text(ORDER)
    await expect(page.locator("#facts")).to_contain_text("1 turn proved fewest version 3")
    await expect(page.get_by_role("status")).to_have_text("Live")
    assert {"IC 1", "S 2 +10", "08:05", "Main", "Spur"} <= set(texts(await download(page)))
    stage.put(levels(ORDER, version=4, turns=9, lower_bound=7))
    await expect(page.locator("#facts")).to_contain_text("9 turns not proved, at least 7 version 4")


async def test_a_moved_location_glides_and_stays_marked(page, stage):
    await page.clock.install()
    await show(page, stage, FORK)
    (_, start), (_, goal) = await centre(names(page), "Élan"), await centre(names(page), "Birch")
    await page.clock.pause_at(await page.evaluate("Date.now() / 1000 + 3"))
    order = ["Ash", "Élan", "Birch", "Cedar", "Dunes"]
    stage.put(levels(order, version=4, moved=["Élan"]))
    await expect(page.locator("#news")).to_have_text("Version 4 moved Élan")
    await page.clock.run_for(500)
    assert goal + 20 < (await centre(names(page), "Élan"))[1] < start - 20
    await page.clock.resume()
    await expect(names(page)).to_have_text(order)
    stage.put(levels(order, version=5, turns=2))
    await expect(page.locator("#version")).to_have_text("version 5")
    await expect(page.locator("#news")).to_have_text("Version 4 moved Élan")
    await expect(page.locator("#names rect[rx]")).to_have_count(1)


async def test_a_train_may_come_before_its_layout_and_a_region_may_go(page, stage):
    stage.put()
    await page.goto(stage.address)
    await expect(page.locator("#empty")).to_contain_text("No region yet")
    stage.put(train("1", ["A", "B"]))
    await expect(page.locator("#empty")).to_have_text("1 train, awaiting a layout")
    stage.put(levels(["A", "B"]), train("2", ["A", "X", "B"]))
    await expect(page.locator("#news")).to_have_text("Awaiting a layout for 1 location")
    await expect(names(page)).to_have_text(["A", "B"])
    stage.put(levels(["A", "X", "B"], version=2))
    await expect(names(page)).to_have_text(["A", "X", "B"])
    stage.put((TOPICS.trains, "north/1"), (TOPICS.trains, "north/2"), (TOPICS.layouts, "north"))
    await expect(page.locator("#empty")).to_have_text("No trains in north")
    await expect(names(page)).to_have_count(0)


async def test_says_when_kafka_is_away(page, stage):
    await show(page, stage, FORK)
    stage.put(connected=False)
    await expect(page.get_by_role("alert")).to_contain_text("cannot reach Kafka")
    await expect(names(page)).to_have_text(ORDER)
    stage.put()
    await expect(page.get_by_role("alert")).to_be_hidden()


async def test_says_when_the_server_falls_silent_and_connects_again(page, stage, monkeypatch):
    monkeypatch.setattr(viewer, "HEARTBEAT_SECONDS", 600)
    await page.clock.install()
    await show(page, stage, FORK)
    await page.clock.pause_at(await page.evaluate("Date.now() / 1000 + 3"))
    async with asyncio.timeout(60):
        while not await page.get_by_role("alert").is_visible():
            await page.clock.run_for(100)  # Less than the shortest wait before it connects again.
    await expect(page.get_by_role("alert")).to_contain_text("no connection")
    await expect(names(page)).to_have_text(ORDER)
    await page.clock.resume()
    await expect(page.get_by_role("status")).to_have_text("Live")


async def test_pointing_at_a_train_tells_its_time_and_delay(page, stage):
    await show(page, stage, FORK)
    place = await point_at(page, "09:00", "Élan")
    await expect(page.get_by_role("tooltip")).to_have_text(
        "S 2Spur · Ash → BirchÉlan · 09:00 · +10 minplanned 08:50"
    )
    await page.mouse.click(*place)
    await expect(page.locator("#card-stops tr").nth(1)).to_have_text("Élan09:00+10 min")


async def test_marks_turns_and_the_plan_on_request(page, stage):
    def marks(svg):
        turns = [c for c in svg.iter(f"{SVG}circle") if c.get("r") == "5.5"]
        return len(turns), sum("stroke-dasharray" in p.attrib for p in svg.iter(f"{SVG}path"))

    late = train("late", ["Ash", "Birch"], late=5)
    reversing = train("back", ["Ash", "Cedar", "Ash"])
    await show(page, stage, [*FORK[:2], train("S", ["Ash", "Élan", "Birch"]), late, reversing])
    assert marks(await download(page)) == (0, 1)
    await page.keyboard.type("tp")
    assert marks(await download(page)) == (1, 0)


async def test_finds_by_any_part_of_a_name_and_filters_by_line(page, stage):
    await show(page, stage, FORK)
    await page.get_by_role("button", name="Spur").click()
    await expect(names(page)).to_have_text(["Ash", "Birch", "Élan"])
    assert "IC 1" not in texts(await download(page))
    await page.keyboard.type("/ela")
    await expect(page.locator("#matches li")).to_have_text(["Élanlocation"])
    await page.keyboard.press("Escape")
    await page.keyboard.type("/ic1\n")
    await expect(page.locator("#card-title")).to_have_text("IC 1")
    await expect(names(page)).to_have_text(ORDER)
    await page.keyboard.press("r")
    await expect(names(page)).to_have_text(ORDER[:4])
    stage.put(train("X 3", ["Élan", "Dunes"], line="Elsewhere"))
    await expect(page.locator("#size")).to_contain_text("3 trains")
    await expect(page.locator("#lines button")).to_have_text(["Main", "Spur"])


async def test_names_never_overlap_and_termini_come_first(page, stage):
    _, shown = await show(page, stage, LONG_LINE, "rows=all")
    assert {"Stop 0", "Stop 100", "Stop 200", "Stop 299"} <= set(shown)
    assert 25 < len(shown) < 60
    assert all(b["y"] - a["y"] >= 13 for a, b in pairwise(await boxes(names(page))))


async def test_each_axis_zooms_and_pans_by_itself(page, stage):
    ticks, rows = await show(page, stage, LONG_LINE, "rows=all")
    await page.locator("#names").hover()
    await page.mouse.wheel(0, -300)
    await expect(page.locator("#rows-shown")).to_contain_text("of 300")
    same_ticks, fewer_rows = await settled(page)
    assert same_ticks == ticks
    assert "Stop 0" in rows and "Stop 0" not in fewer_rows

    await page.mouse.move(700, 400)
    await page.mouse.down()
    await page.mouse.move(400, 400)
    await page.mouse.up()
    later_ticks, same_rows = await settled(page)
    assert same_rows == fewer_rows
    assert max(filter(str.isascii, later_ticks[2:])) > max(ticks[2:])

    await page.keyboard.press("ArrowDown")
    same_ticks, lower_rows = await settled(page)
    assert same_ticks == later_ticks
    assert STOPS.index(lower_rows[0]) > STOPS.index(fewer_rows[0])


async def test_the_address_restores_the_view(page, stage):
    before = await show(page, stage, [*LONG_LINE, levels(["A"], region="south")])
    for key in ("+", "ArrowRight", "ArrowDown", "d", "j", "t"):
        await page.keyboard.press(key)
    view = await settled(page)
    assert view != before
    await expect(page).to_have_url(re.compile("turns=1"))
    link = page.url
    await page.get_by_label("Region").select_option("south")
    await expect(names(page)).to_have_text(["A"])
    await page.goto("about:blank")
    await page.goto(link)
    await expect(page.locator("#card-title")).to_have_text("all")
    assert await settled(page) == view
    await expect(page.locator("body")).to_have_css("background-color", "rgb(15, 20, 28)")


async def test_a_link_that_makes_no_sense_still_shows_the_diagram(page, stage):
    link = "from=soon&minutes=-4&top=nowhere&rows=x&shift=1e999&zone=Mars&train=no&theme=pink"
    assert (await show(page, stage, FORK, link))[1] == ORDER


async def test_midnight_starts_a_new_date_in_the_chosen_zone(page, stage):
    night = train("1", ["A", "B"], "2026-03-02T23:10:00-05:00", minutes=100)
    ticks, _ = await show(page, stage, [levels(["A", "B"]), night])
    assert ticks[ticks.index("23:50") :][:3] == ["23:50", "00:00", "Tue 3 Mar"]
    assert "Mon 2 Mar" in ticks
    await page.get_by_label("Time zone").select_option("Australia/Darwin")
    await expect(times(page).filter(has_text="15:00")).to_be_visible()
    assert "Mon 2 Mar" not in (await settled(page))[0]


async def test_a_date_at_the_edge_is_whole(page, stage):
    day = train("1", ["A", "B"], "2026-09-30T08:00:00Z", minutes=100)
    await show(page, stage, [levels(["A", "B"]), day], "from=2026-09-30T07:57:10Z&minutes=120")
    (date,) = await boxes(times(page).filter(has_text="Wed"))
    assert 0 <= date["x"] - (await page.locator("#times").bounding_box())["x"] < 5


@pytest.mark.parametrize("link", ["", "zone=Europe/Brussels"])
async def test_the_hour_repeats_when_the_clocks_go_back(page, stage, link):
    trains = [
        train("summer", ["A", "B"], "2026-10-25T02:00:00+02:00", minutes=50),
        train("winter", ["A", "B"], "2026-10-25T02:00:00+01:00", minutes=50),
    ]
    ticks, _ = await show(page, stage, [levels(["A", "B"]), *trains], link)
    assert ticks[ticks.index("02:50") :][:4] == ["02:50", "02:00", "UTC+01:00", "02:10"]


async def test_users_text_stays_text_everywhere(page, stage):
    tag = "<img src=x>&amp;"
    order = [tag, "__proto__", "東京", "a\x00b"]
    trains = [train(tag, order, line=tag, region=tag)]
    await show(page, stage, [levels(order, region=tag, moved=[tag]), *trains])
    await expect(names(page)).to_have_text([*order[:3], "a b"])
    assert texts(await download(page)).count(tag) == 4  # region, location, train and line
    await page.keyboard.type("/<img")
    await expect(page.locator("#matches bdi")).to_have_text([tag] * 3)
    await page.keyboard.press("ArrowUp")
    await page.keyboard.press("Enter")
    await expect(page.locator("#card-title")).to_have_text(tag)
    await expect(page.locator("img[src=x]")).to_have_count(0)
