from datetime import UTC, date, datetime, timedelta
from zipfile import ZIP_DEFLATED, ZipFile
from zoneinfo import ZoneInfo

import pytest

from tests.worker.feeds.made_up import (
    CALENDAR,
    MONDAY,
    STOP_TIMES,
    TABLES,
    TRIPS,
    Notes,
    runs,
    stop_times,
    write_gtfs,
)
from worker import feeds
from worker.feeds.gtfs import route_types

PLAIN = {"t@2024-03-04": "A 08:00, B 08:10, C 08:20, D 08:30"}
HOUR = 3600
TWO_AGENCIES = {
    "agency": TABLES["agency"] + "H,Hill Lines,Europe/Brussels\n",
    "routes": "route_id,agency_id,route_short_name,route_type\n"
    "r,V,S1,109\nm/1,H,M,401\nbus,H,9,3\n",
    "trips": TRIPS + "r,daily,t\nm/1,daily,u\nbus,daily,v\n",
    "stop_times": stop_times(t="A 8:00, B 8:10", u="B 9:00, C 9:10", v="C 9:00, D 9:30"),
}


def test_zip_with_a_nested_folder_and_stray_spaces(tmp_path):
    with ZipFile(tmp_path / "feed.zip", "w") as archive:
        for name, text in TABLES.items():
            archive.writestr(f"__MACOSX/export/{name}.txt", b"\0\5\26\7")
            archive.writestr(f"export/{name}.txt", "\ufeff" + text.replace(",", " , ") + "\r\n")
    assert runs(tmp_path / "feed.zip", day=MONDAY) == PLAIN


def test_trains_carry_names_line_and_offset(tmp_path):
    (train,) = feeds.read(write_gtfs(tmp_path), feeds.Selection(day=MONDAY), Notes()).trains
    assert (train.line, train.events[0].name) == ("S1", "Ash")
    assert train.events[0].time.isoformat() == "2024-03-04T08:00:00+01:00"


def test_either_calendar_file_alone_and_both(tmp_path):
    dates = "service_id,date,exception_type\ndaily,20240304,1\ndaily,20240305,2\n"
    assert (
        runs(write_gtfs(tmp_path / "a", calendar=None, calendar_dates=dates), day=MONDAY) == PLAIN
    )
    both = write_gtfs(tmp_path / "b", calendar_dates=dates)
    assert list(runs(both, day=date(2024, 12, 31))) == ["t@2024-12-31"]
    with pytest.raises(feeds.FeedError, match=r"on 2024-03-05; .* from 2024-01-01 to 2024-12-31"):
        runs(both, day=date(2024, 3, 5))


def test_default_day_is_today_or_the_busiest_and_is_said(tmp_path):
    notes = Notes()
    old = write_gtfs(
        tmp_path / "old",
        trips=TRIPS + "r,daily,t\nr,fair,u\n",
        calendar_dates="service_id,date,exception_type\nfair,20240601,1\n",
    )
    assert list(runs(old, report=notes)) == ["t@2024-06-01"]
    assert "busiest day, 2024-06-01" in notes.text
    endless = write_gtfs(
        tmp_path / "now", calendar=CALENDAR + "daily,1,1,1,1,1,1,1,20240101,99991231"
    )
    before = datetime.now(ZoneInfo("Europe/Brussels")).date()
    assert list(runs(endless, report=notes)) in ([f"t@{before + timedelta(n)}"] for n in (0, 1))
    assert "Using today" in notes.text


@pytest.mark.parametrize(
    ("day", "first", "second"),
    [(date(2024, 3, 31), "30 23:30", "31 06:00"), (date(2024, 10, 27), "27 00:30", "27 07:00")],
)
def test_times_count_from_noon_minus_twelve_hours(tmp_path, day, first, second):
    write_gtfs(tmp_path, stop_times=stop_times(t="A 1:30, B 8:00"))
    (train,) = feeds.read(tmp_path, feeds.Selection(day=day), Notes()).trains
    assert [f"{event.time.astimezone(UTC):%d %H:%M}" for event in train.events] == [first, second]


def test_events_stay_in_order_through_the_repeated_hour(tmp_path):
    write_gtfs(tmp_path, stop_times=stop_times(t="A 26:50, B 27:10"))
    (train,) = feeds.read(tmp_path, feeds.Selection(day=date(2024, 10, 26)), Notes()).trains
    assert [f"{event.time:%H:%M%z}" for event in train.events] == ["02:50+0200", "02:10+0100"]
    assert train.events[0].time < train.events[1].time


def test_earlier_days_trains_still_running_are_trains_of_their_own(tmp_path):
    write_gtfs(tmp_path, stop_times=stop_times(t="A 7:00, B 56:00"))
    assert list(runs(tmp_path, day=MONDAY)) == ["t@2024-03-04"]
    assert runs(tmp_path, "%d %H", day=MONDAY, start=7 * HOUR, end=9 * HOUR) == {
        "t@2024-03-02": "A 02 07, B 04 08",
        "t@2024-03-03": "A 03 07, B 05 08",
        "t@2024-03-04": "A 04 07, B 06 08",
    }


def test_hours_may_pass_midnight(tmp_path):
    found = runs(write_gtfs(tmp_path), day=MONDAY, start=22 * HOUR, end=9 * HOUR)
    assert list(found) == ["t@2024-03-05"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            "t,8:30:00,,D,40\nt,,8:00:00,A,2\nt,8:10:00,8:12:00,B,10",
            "A 08:00, B 08:10, B 08:12, D 08:30",
        ),
        ("t,8:00:00,,A,1\nt,,,B,2\nt,,,C,3\nt,8:50:00,,D,4", "A 08:00, B 08:10, C 08:40, D 08:50"),
        ("t,8:00:00,,A,1\nt,,,X,2\nt,8:50:00,,D,4", "A 08:00, X 08:25, D 08:50"),
        ("t,,,A,1\nt,8:10:00,,B,2\nt,,,C,3", "A 08:10, B 08:10, C 08:10"),
        ("t,8:00:00,,A,1\nt,8:10:00,,B,2\nt,8:20:00,,A,3", "A 08:00, B 08:10, A 08:20"),
        ("t,8:00:00,,A,1\nt,7:59:00,,B,2\nt,8:20:00,,C,3", "A 08:00, B 08:00, C 08:20"),
        ("t,8:00:00,,A,1\nt,,,B,2\nt,7:59:00,,C,3", "A 08:00, B 08:00, C 08:00"),
        ("t,23:50:00,,A,1\nt,,,B,2\nt,00:30:00,,C,3", "A 23:50, B 00:00, C 00:30"),
    ],
    ids=["unsorted", "blank", "unknown stop", "blank ends", "loop", "back", "blank back", "wraps"],
)
def test_stop_times(tmp_path, rows, expected):
    write_gtfs(tmp_path, stop_times=STOP_TIMES + rows)
    assert runs(tmp_path, day=MONDAY) == {"t@2024-03-04": expected}


def test_a_calendar_that_starts_in_the_year_one(tmp_path):
    write_gtfs(tmp_path, calendar=CALENDAR + "daily,1,0,0,0,0,0,0,00010101,20240101")
    assert list(runs(tmp_path)) == ["t@1971-01-04"]


def test_frequencies_end_before_their_end_time(tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\nt,6:00:00,7:00:00,1800\n"
    write_gtfs(tmp_path, frequencies=frequencies, stop_times=stop_times(t="A 8:00, B 8:10"))
    assert runs(tmp_path, day=MONDAY) == {
        "t@2024-03-04T06:00:00": "A 06:00, B 06:10",
        "t@2024-03-04T06:30:00": "A 06:30, B 06:40",
    }


@pytest.mark.parametrize(("merge", "expected"), [(True, "S n1 far"), (False, "S n2 far")])
def test_platforms_and_close_namesakes_merge(tmp_path, merge, expected):
    stops = (
        "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
        "S,Central,50,4,1,\np,Central 1,50,4,0,S\narea,,,,4,p\n"
        "n1,Mill,50.1,4,,\nn2,MILL,50.101,4,,\nfar,Mill,50.2,4,,\n"
    )
    write_gtfs(tmp_path, stops=stops, stop_times=stop_times(t="area 8:00, n2 8:10, far 8:20"))
    (train,) = feeds.read(tmp_path, feeds.Selection(day=MONDAY, merge_stops=merge), Notes()).trains
    assert [event.location for event in train.events] == expected.split()
    assert train.events[0].name == "Central"


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        ({}, "t:default u:default"),
        ({"agencies": ("hill lines",)}, "u:default"),
        ({"routes": ("S1", "bus")}, "t:default v:default"),
        ({"route_types": route_types.parse("bus, 100-199")}, "t:default v:default"),
        ({"region_per": "agency", "region": "be"}, "t:be-V u:be-H"),
        ({"region_per": "route"}, "t:r u:m-1"),
    ],
)
def test_selection(tmp_path, selection, expected):
    write_gtfs(tmp_path, **TWO_AGENCIES)
    trains = feeds.read(tmp_path, feeds.Selection(day=MONDAY, **selection), Notes()).trains
    assert " ".join(f"{train.train[0]}:{train.region}" for train in trains) == expected


@pytest.mark.parametrize(
    ("tables", "selection", "message"),
    [
        ({"routes": "route_id,route_type\nr,3\n"}, {}, r"1 of type 3 \(bus\).*--route-type"),
        ({}, {"routes": ("S9",)}, r"no route 'S9'; it has 'r' \(S1\)"),
        ({}, {"agencies": ("X",)}, r"no agency 'X'; it has 'V' \(Valley Rail\)"),
        ({}, {"start": 0, "end": HOUR}, "from 2024-03-04 08:00 to 2024-03-04 08:30"),
        ({"stop_times": stop_times(t="A 8:00, A 8:10")}, {}, "times at two stations"),
        ({"calendar": None}, {}, "neither calendar.txt nor"),
        ({"stops": None}, {}, "has no stops.txt"),
        ({"stop_times": None}, {}, "not a GTFS feed"),
        ({"trips": "route_id,trip_id\nr,t\n"}, {}, "trips.txt, line 1: no column 'service_id'"),
        ({"stop_times": stop_times(t="A 8:00, B 8:x")}, {}, "stop_times.txt, line 3: '8:x:00'"),
        (
            {"agency": "agency_timezone\nMars\n"},
            {},
            "agency.txt, line 2: 'Mars' is not a time zone",
        ),
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\nt,6:00,7:00,0"}, {}, "headway"),
    ],
)
def test_errors_say_why(tmp_path, tables, selection, message):
    with pytest.raises(feeds.FeedError, match=message):
        runs(write_gtfs(tmp_path, **tables), day=MONDAY, **selection)


def test_a_feed_in_a_code_page_is_recognised_and_reported(tmp_path):
    notes = Notes()
    for name, text in TABLES.items():
        renamed = text.replace("Ash", "Liège").replace("daily", "été")
        (tmp_path / f"{name}.txt").write_text(renamed, encoding="cp1252")
    (train,) = feeds.read(tmp_path, feeds.Selection(day=MONDAY), notes).trains
    assert train.events[0].name == "Liège"
    assert "stops.txt is not UTF-8; read as cp1252" in notes.text


def test_an_unclear_code_page_is_asked_for(tmp_path):
    write_gtfs(tmp_path)
    (tmp_path / "stops.txt").write_bytes(TABLES["stops"].replace("Cedar", "Тверь").encode("cp1251"))
    with pytest.raises(feeds.FeedError, match=r"stops.txt, line 4: byte 0xd2 .*--encoding"):
        runs(tmp_path, day=MONDAY)
    assert runs(tmp_path, day=MONDAY, encoding="cp1251") == PLAIN


@pytest.mark.parametrize(
    "tables",
    [
        {"frequencies": "\ufeff\r\n", "calendar_dates": "\n"},
        {"routes": "route_id,route_type\nr,2.0\n"},
        {
            "stop_times": "trip_id,stop_id,departure_time,stop_sequence\n"
            "t,A,8:00:00,1.0\nt,B,8:10:00,2.0\nt,C,8:20:00,3.0\nt,D,8:30:00,4.0\n"
        },
    ],
    ids=["blank tables", "numbers with a point", "departures only"],
)
def test_common_departures_from_the_specification(tmp_path, tables):
    assert runs(write_gtfs(tmp_path, **tables), day=MONDAY) == PLAIN


@pytest.mark.parametrize(("limit", "message"), [(50, "limit of 50 MB"), (1000, "200 times")])
def test_zip_that_unpacks_too_far_is_refused(tmp_path, limit, message):
    with ZipFile(tmp_path / "feed.zip", "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("stop_times.txt", bytes(101_000_000))
    with pytest.raises(feeds.FeedError, match=message):
        runs(tmp_path / "feed.zip", max_unpacked=limit * 1_000_000)


def test_cut_off_zip(tmp_path):
    (tmp_path / "feed.zip").write_bytes(b"PK\x03\x04" + bytes(100))
    with pytest.raises(feeds.FeedError, match="damaged zip"):
        runs(tmp_path / "feed.zip")
