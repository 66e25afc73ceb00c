import gzip
import random
from datetime import date
from zoneinfo import ZoneInfo

import pytest

from tests.worker.feeds.made_up import MONDAY, Notes, runs
from worker import feeds

HEADER = "train,location,time\n"
CLEAN = HEADER + "1,Liège,08:00\n1,Köln,09:10\n2,Köln,13:00\n2,Aachen,13:35\n"
EXPECTED = {"1": "Liège 08:00, Köln 09:10", "2": "Köln 13:00, Aachen 13:35"}


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, **selection):
        path = tmp_path / "plan.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return runs(path, *arguments, **selection)

    return read


def one_train(*times):
    return HEADER + "".join(f'1,{chr(65 + n)},"{time}"\n' for n, time in enumerate(times))


SAVED_AS = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " , "),
    "quotes": "".join('"' + line.replace(",", '", "') + '"\n' for line in CLEAN.splitlines()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "header words": CLEAN.replace(HEADER, "Train No.,STATION ,Time (local)\n"),
    "extra column": "".join(f"x,{line},y\n" for line in CLEAN.splitlines()),
    "trailing separators": CLEAN.replace("0\n", "0,,\n"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "title": 'Winter "plan, by train\nsep=;\n,,\n# exported today\n' + CLEAN,
    "two files joined": CLEAN.replace("2,Köln", "\ufeff" + HEADER + "2,Köln"),
    "units": CLEAN.replace(HEADER, HEADER + "no.,name,(hh:mm)\n"),
    "reversed rows": HEADER + "".join(reversed(CLEAN.splitlines(keepends=True)[1:])),
    "scheduled": CLEAN.replace(HEADER, "Train name,Station code,Scheduled departure\n"),
    "wrapped header": CLEAN.replace(HEADER, '"Train\nnumber",location,"Departure\r\ntime"\n'),
    "header again": CLEAN.replace("2,Köln", "Train,Location,Time (24h)\n2,Köln"),
    "stop number": "stop,train,station name,time\n"
    + "".join(f"{n},{line}\n" for n, line in enumerate(CLEAN.splitlines()[1:])),
    "footer": CLEAN + "Total,4,\n,,\nExported on 2024-03-04 at 10:30,,\n\x1a",
    "heading": CLEAN.replace("2,Köln", "\nAfternoon\n2,Köln"),
    "rules": "".join(f"|{line.replace(',', '|')}|\n|---|:-:|---|\n" for line in CLEAN.splitlines()),
    "merged cells": CLEAN.replace("1,Köln", ",Köln").replace("2,Aachen", ",Aachen"),
    "kept as text": CLEAN.replace("1,Köln,09:10", '="1",Köln,="09:10"'),
    "colours": CLEAN.replace("Liège", "\x1b[32mLiège\x1b[0m"),
    "a line a cell": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "a line a cell, of three": CLEAN.replace("\n", ";;\n"),
    "pasted twice": CLEAN + CLEAN,
    "day column": "day," + CLEAN.replace("\n1", "\n3,1").replace("\n2", "\n5,2"),
    "decomposed accent": CLEAN.replace("Köln", "Ko\u0308ln", 1),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_saved_forms_read_as_the_clean_file(read, content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Košice", "Trenčín", "Žilina"]),
        ("cp1250", ["Łódź", "Gdańsk"]),
        ("cp1252", ["Århus", "Malmö", "Nørreport"]),
        ("cp1254", ["Eskişehir", "Elazığ"]),  # noqa: RUF001
    ],
)
def test_code_page_is_told_by_the_names_and_reported(read, encoding, names):
    notes = Notes()
    content = HEADER + "".join(f"1,{name},08:00\n" for name in names)
    assert read(content.encode(encoding), report=notes)["1"] == " 08:00, ".join(names) + " 08:00"
    assert encoding in notes.text


def test_unclear_encoding_is_asked_for(read):
    content = (HEADER + "1,Тверь,08:00\n").encode("cp1251")
    with pytest.raises(feeds.FeedError, match=r"plan.csv, line 2: .*--encoding"):
        read(content)
    assert read(content, encoding="cp1251") == {"1": "Тверь 08:00"}


def test_stray_byte_in_utf8_is_not_read_as_a_code_page(read):
    with pytest.raises(feeds.FeedError, match="line 6: byte 0xeb"):
        read(CLEAN.encode() + b"2,Zo\xeb,14:00\n")


@pytest.mark.parametrize(
    "times",
    [
        ("8:05", "20:00"),
        ("08:05:00.000", "20:00:00,0"),
        ("8:5:0", "20:0:0"),
        ("8.05", "20.00"),
        ("8h05", "20h"),
        ("0805", "2000"),
        ("805", "2000"),
        ("080500", "200000"),
        ("8:05 AM", "8 p.m."),
        ("8:05:00\u202fam", "8:00PM"),
        ("08:05 Uhr", "20:00 h"),
        ("0.336805556", "0,833333333"),
        ("45355.33680556", "45355.83333333"),
        ("1709539500", "1709582400000"),
        ("1899-12-30 08:05", "1899-12-30 20:00"),
        ("2024-03-04 08:05", "2024/03/04 20:00:00"),
        ("2024-03-04T08:05:00Z", "2024-03-04T21:00:00+0100"),
        ("04.03.2024 08:05", "4.3.24 20:00"),
        ("4 Mar 2024 08:05", "Mon, March 4, 2024 8:00 PM"),
    ],
)
def test_time_spellings(read, times):
    found = read(one_train(*times), "%m-%d %H:%M:%S", day=MONDAY)
    assert found == {"1": "A 03-04 08:05:00, B 03-04 20:00:00"}


@pytest.mark.parametrize("times", [("2350", "5", "105"), ("235000", "500", "10500")])
def test_compact_times_that_lost_their_zeros(read, times):
    assert read(one_train(*times)) == {"1": "A 23:50, B 00:05, C 01:05"}


def test_twelve_oclock(read):
    assert read(one_train("12:05 AM", "9:00 AM", "12:05 PM")) == {"1": "A 00:05, B 09:00, C 12:05"}


def test_day_and_month_are_settled_by_the_file_or_the_option(read):
    unclear = one_train("03/04/2024 08:00", "03/04/2024 09:00")
    with pytest.raises(feeds.FeedError, match=r"line 2: .*--date-order"):
        read(unclear)
    assert read(unclear, "%b", date_order="mdy") == {"1": "A Mar, B Mar"}
    assert read(unclear + "2,A,13/04/2024 08:00\n", "%b")["1"] == "A Apr, B Apr"


@pytest.mark.parametrize("after", ["00:10", "24:10", "00:10+1", "0:10 (+1)", "1 day, 0:10:00"])
@pytest.mark.parametrize("seed", range(4))
def test_midnight_in_any_row_order(read, after, seed):
    rows = ["1,A,23:30\n", "1,B,23:50\n", f'1,C,"{after}"\n', "2,A,00:20\n", "2,B,00:40\n"]
    random.Random(seed).shuffle(rows)
    assert read(HEADER + "".join(rows), "%d %H:%M", day=MONDAY) == {
        "1": "A 04 23:30, B 04 23:50, C 05 00:10",
        "2": "A 04 00:20, B 04 00:40",
    }


def test_a_train_of_two_nights_keeps_its_given_order(read):
    found = read(one_train("20:00", "06:00", "15:00", "01:00"), "%d", day=MONDAY)
    assert found == {"1": "A 04, B 05, C 05, D 06"}


def test_unclear_midnight_is_refused_unless_rows_are_numbered(read):
    with pytest.raises(feeds.FeedError, match="line 2: train '1' may start at 08:00:00, or at 19"):
        read(one_train("19:00", "08:00"))
    numbered = "train,location,time,sequence\n1,B,08:00,2\n1,A,19:00,1\n"
    assert read(numbered, "%d %H", day=MONDAY) == {"1": "A 04 19, B 05 08"}


def test_hours_past_24_mean_what_they_say(read):
    assert read(one_train("08:00", "30:00"), "%d %H", day=MONDAY) == {"1": "A 04 08, B 05 06"}


def test_a_night_train_sorted_by_the_clock_still_starts_in_the_evening(read):
    found = read(one_train("00:30", "02:00", "04:00", "06:00", "08:00", "19:00", "21:00", "23:00"))
    assert found["1"][::9] == "FGHABCDE"


def test_the_order_of_rows_settles_nothing_in_a_shuffled_file(read):
    rows = "1,A,20:00\n1,B,06:00\n1,C,13:00\n"
    assert read(HEADER + rows)["1"][::9] == "ABC"
    with pytest.raises(feeds.FeedError, match="train '1' may start at"):
        read(HEADER + rows + "2,B,09:10\n2,A,09:00\n")


@pytest.mark.parametrize(("time", "expected"), [("15:00", "CBA"), ("23:00", "BAC")])
def test_zero_oclock_is_midnight_only_near_other_times(read, time, expected):
    content = one_train(time.replace(":00", ":30"), time, "00:00") + "2,B,09:10\n2,A,09:00\n"
    assert read(content)["1"][::9] == expected


def test_a_dated_train_that_runs_daily_is_a_train_a_day(read):
    rows = "".join(f"1,A,2024-03-0{n} 23:50\n1,B,2024-03-0{n + 1} 00:10\n" for n in (4, 5))
    assert read(HEADER + rows, "%d") == {"1@2024-03-04": "A 04, B 05", "1@2024-03-05": "A 05, B 06"}


def test_likely_slips_are_pointed_out(read):
    notes = Notes()
    read(CLEAN + "\uff12,KÖLN,14:00\n", report=notes)
    for words in ("apart: '2', '\uff12'", "apart: 'KÖLN', 'Köln'", "only one row: '\uff12'"):
        assert words in notes.text


def test_equal_times_keep_their_order(read):
    assert read(HEADER + "1,Z,08:00\n1,A,08:00\n1,M,07:00\n") == {"1": "M 07:00, Z 08:00, A 08:00"}


def test_equal_times_out_of_order_are_pointed_out_unless_numbered(read):
    notes, rows = Notes(), "1,C,08:05,3.0\n1,B,08:05,2.0\n1,A,08:00,1.0\n"
    assert read("train,location,time,seq\n" + rows, report=notes)["1"][::9] == "ABC"
    assert not notes.text
    assert read("train,location,time,note\n" + rows, report=notes)["1"][::9] == "ACB"
    assert "the order of the rows decides" in notes.text


def test_only_a_train_that_takes_time_can_be_a_copy(read):
    rows = "1,A,08:00\n1,B,08:00\n"
    assert read(HEADER + rows * 2)["1"][::9] == "ABAB"
    assert read(HEADER + (rows + "1,C,08:10\n") * 3)["1"][::9] == "ABC"


@pytest.mark.parametrize(
    "days", [("1", "2"), ("0", "+1"), ("Sun", "Monday"), ("2024-03-04", "2024-03-05")]
)
def test_a_day_column_joins_a_long_night_and_parts_repeats(read, days):
    rows = "1,A,{0},10:00\n1,B,{1},09:00\n2,A,{0},08:00\n2,B,{0},09:00\n2,A,{1},08:30\n2,B,{1},9:30"
    assert read(
        "train,location,day,time\n" + rows.format(*days), "%d %H", day=MONDAY, end=60 * 3600
    ) == {
        "1": "A 04 10, B 05 09",
        "2@2024-03-04": "A 04 08, B 04 09",
        "2@2024-03-05": "A 05 08, B 05 09",
    }


def test_a_nightly_train_whose_date_changes_at_midnight(read):
    rows = "".join(f"1,A,2024-03-0{n},23:50\n1,B,2024-03-0{n + 1},00:10\n" for n in (4, 5))
    assert read("train,location,date,time\n" + rows, "%d") == {
        "1@2024-03-04": "A 04, B 05",
        "1@2024-03-05": "A 05, B 06",
    }


@pytest.mark.parametrize("blank", ["-", "NA", "NULL", "NaT", "\\N"])
def test_arrival_and_departure_columns(read, blank):
    content = f"train;location;arrival;departure\n1;C;00:20;{blank}\n1;A;;23:40\n1;B;23:58;00:02\n"
    assert read(content) == {"1": "A 23:40, B 23:58, B 00:02, C 00:20"}


def test_date_column_separates_days_but_not_a_night(read):
    content = "train,location,date,time\n" + "".join(
        f"1,A,2024-03-0{day},23:50\n1,B,2024-03-0{day + later},00:10\n"
        for day, later in ((1, 0), (4, 1))
    )
    assert read(content, "%d") == {"1@2024-03-01": "A 01, B 02", "1@2024-03-04": "A 04, B 05"}


def test_local_times_take_the_zone_and_refuse_the_repeated_hour(read):
    zone = ZoneInfo("Europe/Brussels")
    assert read(one_train("08:00"), "%H%z", zone=zone, day=date(2024, 7, 1)) == {"1": "A 08+0200"}
    with pytest.raises(feeds.FeedError, match="twice or never"):
        read(one_train("2024-10-27 02:30"), zone=zone)


def test_hours_choose_whole_trains(read):
    assert read(CLEAN, start=9 * 3600, end=13 * 3600) == {"1": EXPECTED["1"]}
    with pytest.raises(feeds.FeedError, match=r"trains run from .* 08:00 to .* 13:35"):
        read(CLEAN, start=20 * 3600)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        ("train,place,time\n1,A,08:00\n", "line 1: no column for location among 'train', 'place'"),
        ("train,location,time,Time\n1,A,8:00,9:00\n", "line 1: 'time', 'Time' could each be"),
        (CLEAN + "3,A,soon\n", "line 6: 'soon' is not a time"),
        (CLEAN + "3,A,08:61\n", "line 6: '08:61' is not a time"),
        (CLEAN + "3,A,17\n", "line 6: '17' is not a time"),
        (CLEAN + "3,#N/A,08:00\n", "line 6: a spreadsheet wrote '#N/A'"),
        (CLEAN + "8.84335E+11,A,08:00\n", "line 6: .* save the column as text"),
        (HEADER + "1,A,soon\n", "line 2: 'soon' is not a time"),
        (CLEAN + "NaN,A,08:00\n", "line 6: a spreadsheet wrote 'NaN'"),
        (CLEAN + "\n3;Aachen;08:00\n", "line 7: the location is missing"),
        (CLEAN + "Night train\n", "line 6: the location is missing"),
        (HEADER + "1,A,08:00\n,B,08:10\n", "line 3: the train is missing"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", "is a workbook"),
        (CLEAN + "3,A,\n", "line 6: the time is missing"),
        (CLEAN + ",A,08:00\n", "line 6: the train is missing"),
        (CLEAN + "3,Frankfurt, Main,08:00\n", "line 6: 4 cells where the header has 3"),
        (CLEAN + '3,"A,08:00\n3,B,08:10\n3,C",08:20\n', "line 6: a quote is never closed"),
        (CLEAN + "3,A,2024-03-04 08:00\n", "line 6: only one .* has a date"),
        (one_train("2024-03-04 08:00Z", "2024-03-04 09:00"), "line 3: only one .* has an offset"),
        (one_train("2024-02-30 08:00"), "line 2: .* not a date"),
        ("train,location,arr,dep\n1,A,08:10,08:00\n", "line 2: departure '08:00' is before"),
        ("train,location,arr,dep\n1,A,8:00,8:30\n1,B,8:20,\n", "line 3: .* reaches 'B' before"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged gzip"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not a CSV"),
    ],
)
def test_bad_files_get_their_line_and_cause(read, content, message):
    with pytest.raises(feeds.FeedError, match="plan.csv.*" + message):
        read(content)


def test_gzip_past_the_limit_is_refused(read):
    with pytest.raises(feeds.FeedError, match="limit of 1 MB"):
        read(gzip.compress(b"\n" * 3_000_000), max_unpacked=1_000_000)
