"""What each way of playing sends, and when."""

import asyncio
import time
from contextlib import aclosing
from datetime import UTC, date, datetime, timedelta

import pytest
from aiohttp import web

from domain.changes import CancelTrain
from tests.worker.feeds.made_up import (
    CALENDAR,
    MONDAY,
    TRIPS,
    Notes,
    json_lines,
    run_of,
    serve,
    set_train,
    snapshot_bytes,
    stop_times,
    write_gtfs,
)
from worker import feeds
from worker.feeds import player
from worker.feeds.plan import Plan, open_steps
from worker.feeds.player import Playback
from worker.feeds.realtime.polling import Polling

HOUR = 3600
PLAN = "train,location,time\n1,A,05:00\n1,B,07:30\n2,B,08:00\n2,C,08:10\n3,C,10:00\n3,A,11:00\n"
EIGHT = datetime.fromisoformat("2024-03-04T08:00+01:00").timestamp()
ALWAYS = CALENDAR + "daily,1,1,1,1,1,1,1,20240101,20991231\n"


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "valley.csv").write_text(PLAN)
    return tmp_path / "valley.csv"


@pytest.fixture
def waits(monkeypatch):
    """The pauses asked of the pace, none of which takes any time."""
    asked = []

    class Instant(player.Pace):
        async def until(self, instant):
            asked.append((instant - self._start) / self._speed)

    monkeypatch.setattr(player, "Pace", Instant)
    return asked


async def played(file, plan, count=None, report=None):
    steps = []
    async with aclosing(open_steps(file, plan, report or Notes())) as source:
        async for step in source:
            steps.append(step)
            if len(steps) == count:
                break
    return steps


def told(step):
    return " ".join("+-"[isinstance(it, CancelTrain)] + it.train for it in step.changes)


def update(delay, trip="t", **descriptor):
    return {"trip": {"trip_id": trip, **descriptor}, "delay": delay}


async def test_at_once_adds_to_the_region_and_sets_no_clock(sheet):
    (step,) = await played(sheet, Plan())
    assert (told(step), step.replaces) == ("+1 +2 +3", set())
    assert not any(change.at for change in step.changes)


@pytest.mark.parametrize(
    ("keep", "expected"),
    [(0, ["+1", "", "+2", "-1", "+3 -2", ""]), (HOUR, ["+1", "", "+2", "", "+3 -1", "-2"])],
)
async def test_trains_enter_and_leave_the_window(sheet, waits, keep, expected):
    playback = Playback(speed=60, window=1.5 * HOUR, step=HOUR, keep=keep)
    steps = await played(sheet, Plan(selection=feeds.Selection(day=MONDAY), playback=playback))
    assert list(map(told, steps)) == expected
    assert waits == [0, 60, 120, 180, 240, 300]
    assert steps[2].changes[0].at == datetime(2024, 3, 4, 7, tzinfo=UTC)
    assert [step.replaces for step in steps[:2]] == [{"default"}, set()]


async def test_a_train_between_two_ticks_is_not_lost(sheet):
    steps = await played(sheet, Plan(playback=Playback(window=60, step=4 * HOUR)))
    assert [it for step in steps for it in told(step).split() if "+" in it] == ["+1", "+2", "+3"]


async def test_the_pace_really_waits():
    pace, began = player.Pace(1000, speed=100), time.monotonic()
    await pace.until(1005)
    assert time.monotonic() - began >= 0.045


async def test_the_clock_never_passes_the_wall_clock(sheet, waits):
    notes, selection = Notes(), feeds.Selection(day=date(2150, 1, 1))
    steps = await played(sheet, Plan(selection=selection, playback=Playback(speed=60)), 1, notes)
    assert steps[0].changes[0].at <= datetime.now(UTC)
    assert "past --date" in notes.text


async def test_the_demo_starts_at_the_morning_peak_and_ends_with_a_full_window(sheet, waits):
    steps = await played(sheet, Plan().for_demo(sheet))
    first = steps[0].changes[0]
    assert (told(steps[0]), first.region, f"{first.at:%H:%M}") == ("+1 +2", "valley", "07:00")
    assert (told(steps[-1]), waits[-1]) == ("+3", 61)
    (beat,) = steps[1].changes
    assert (beat.train, f"{beat.at:%H:%M}") == ("2", "07:01")


async def test_changes_are_paced_by_their_at(tmp_path, waits):
    clocks = ["08:00", None, "08:10", "08:05", "20:10"]
    changes = [
        set_train(str(n), "AB", at=at and f"2024-03-04T{at}:00Z") for n, at in enumerate(clocks)
    ]
    (file := tmp_path / "log.jsonl").write_text(json_lines(*changes))
    steps = await played(file, Plan(playback=Playback(speed=600)))
    assert (list(map(told, steps)), waits) == (["+0 +1", "+2 +3", "+4"], [0, 1, 73])
    await played(file, Plan().for_demo(file))
    assert waits[3:] == [0, 2, 4]


async def test_real_time_follows_the_wall_clock_across_service_days(tmp_path):
    write_gtfs(tmp_path, calendar=ALWAYS, stop_times=stop_times(t="A 0:00, B 50:00"))
    (step,) = await played(tmp_path, Plan(playback=Playback(speed=1)), 1)
    today = step.changes[0].at.date()
    assert {f"+t@{today}", f"+t@{today - timedelta(1)}"} <= set(told(step).split())
    assert abs(step.changes[0].at.timestamp() - time.time()) < 300


async def test_snapshot_files_publish_only_what_differs(tmp_path):
    tables = {"trips": TRIPS + "r,daily,t\nr,daily,u\n"}
    write_gtfs(tmp_path, **tables, stop_times=stop_times(t="A 8:00, B 8:10", u="B 9:00, C 9:10"))
    gone = update(0, "u", schedule_relationship="CANCELED")
    files = []
    for n, updates in enumerate([[update(60)], [update(60)], [update(60), gone], []]):
        files.append(tmp_path / f"{n}.pb")
        files[-1].write_bytes(snapshot_bytes(EIGHT + n, *updates))
    steps = await played(tmp_path, Plan(snapshots=tuple(reversed(files))))
    both = "+t@2024-03-04 +u@2024-03-04"
    assert list(map(told, steps)) == [both, "", "-u@2024-03-04", both]
    assert [run_of(steps[n].changes[0]) for n in (0, 3)] == ["A 08:01, B 08:11", "A 08:00, B 08:10"]


async def test_polling_rides_out_failures_old_snapshots_and_odd_trains(tmp_path):
    odd = update(0, "x" * 300, schedule_relationship="ADDED")
    odd["stop_time_update"] = [{"stop_id": "A", "arrival": {"time": int(EIGHT) + 600}}]
    answers = [
        web.Response(status=503),
        web.Response(body=snapshot_bytes(EIGHT, update(60), odd)),
        web.Response(status=503),
        web.Response(body=snapshot_bytes(EIGHT - 30)),
        web.Response(body=snapshot_bytes(EIGHT + 30, update(120), odd)),
    ]

    async def handler(request):
        return answers.pop(0)

    notes = Notes()
    async with serve(handler) as server, asyncio.timeout(60):
        polling = Polling(url=str(server.make_url("/")), interval=0.001)
        steps = await played(write_gtfs(tmp_path), Plan(polling=polling), 4, notes)
    assert list(map(told, steps)) == ["+t@2024-03-04", "", "", "+t@2024-03-04"]
    assert steps[0].replaces == {"default"}
    assert run_of(steps[3].changes[0]).startswith("A 08:02")
    for words in ("status 503", "older snapshot", "Left out train 'xxx", "1 delayed"):
        assert words in notes.text
