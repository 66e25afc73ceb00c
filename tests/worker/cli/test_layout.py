import json
import subprocess
import sys

import pytest

from tests.worker.feeds.made_up import json_lines, printed, set_train, stringline

HEADER = "train,location,time\n"


def sheet(*lines):
    return HEADER + "".join(
        f"{train},{location},08:{minute:02}\n"
        for train, line in enumerate(lines)
        for minute, location in enumerate(line)
    )


def laid_out(content, *options):
    result = stringline("layout", "-", *options, input=content)
    assert result.exit_code == 0, result.stderr
    (line,) = result.stdout.splitlines()
    return json.loads(line), result.stderr


@pytest.fixture
def previous(tmp_path):
    def previous(order, encoding="utf-8"):
        levels = {location: order.index(location) + 1 for location in sorted(order)}
        text = json.dumps({"version": 7, "levels": levels}, indent=1)
        (tmp_path / "old.json").write_text(text, encoding=encoding)
        return "--previous", tmp_path / "old.json"

    return previous


def test_prints_one_layout_message():
    message, notes = laid_out(sheet("ABC", "BCA", "CAB"), "--region", "ring")
    levels = message.pop("levels")
    assert (sorted(levels), sorted(levels.values())) == (["A", "B", "C"], [1, 2, 3])
    assert message == {
        "schema": 1,
        "region": "ring",
        "version": 1,
        "turns": 2,
        "lower_bound": 2,
        "optimal": True,
        "moved": [],
    }
    assert "3 trains, 3 locations, 2 turns" in notes


@pytest.mark.parametrize(
    "options",
    [
        ("--method", "ilp"),
        ("--method", "cutting-plane", "--solver", "pysat"),
        ("--method", "tree-ilp"),
        ("--method", "tree-dp"),
        ("--time-limit", "60"),
    ],
)
def test_solver_options(options):
    assert laid_out(sheet("ABC", "BCA", "CAB"), *options)[0]["turns"] == 2


@pytest.mark.parametrize(("order", "encoding"), [("ABCD", "utf-8"), ("DCBA", "utf-16")])
def test_an_optimal_previous_order_stays(previous, order, encoding):
    message, _ = laid_out(sheet("ABCD"), *previous(order, encoding))
    assert ("".join(message["levels"]), message["moved"], message["version"]) == (order, [], 8)


def test_moved_names_what_had_to_move(previous):
    message, _ = laid_out(sheet("ABCDE"), *previous("BCDAE"))
    assert ("".join(message["levels"]), message["moved"]) == ("ABCDE", ["A"])


def test_changes_apply_as_in_the_worker():
    log = json_lines(
        set_train("1", "AB", revision=2),
        set_train("1", "XY", revision=1),
        set_train("2", "BZ"),
        {"type": "cancel_train", "train": "2"},
        {
            "type": "batch",
            "region": "north",
            "changes": [set_train("3", "AQ"), {"type": "delay_train", "train": "9", "seconds": 5}],
        },
        set_train("4", "BC"),
        {"type": "set_pins", "pins": [["C", "A"]]},
    )
    message, notes = laid_out(log)
    assert (message["region"], list(message["levels"])) == ("north", ["C", "B", "A"])
    assert "line 5: rejected: changes[1].train: unknown train '9'" in notes
    assert "1 change rejected, 1 skipped" in notes


def test_tidy_disregards_the_previous_layout_but_says_what_moved(previous):
    log = json_lines(set_train("1", "ABC"), set_train("2", "XYZ"), {"type": "tidy"})
    message, _ = laid_out(log, *previous("AXBYCZ"))
    assert list(message["levels"]) == list(laid_out(log)[0]["levels"])
    assert message["moved"]


def test_a_cleared_region_has_an_empty_layout():
    message, _ = laid_out(json_lines(set_train("1", "AB"), {"type": "clear_region"}))
    assert (message["levels"], message["optimal"]) == ({}, True)


def test_a_timetable_and_its_changes_have_one_layout():
    content = sheet("ABCD", "EBCF", "DCG", "FCBA")
    assert laid_out(json_lines(*printed("-", input=content)))[0] == laid_out(content)[0]


def test_a_picture_with_no_region_is_headed_by_the_files_name(tmp_path):
    (tmp_path / "winter.csv").write_text(sheet("ABC"))
    result = stringline("layout", tmp_path / "winter.csv", "--picture", tmp_path / "out.svg")
    assert json.loads(result.stdout)["region"] == "default"
    assert ">winter<" in (tmp_path / "out.svg").read_text()


def test_picture(tmp_path):
    laid_out(sheet(["Ashford", "Birchley"]), "--picture", tmp_path / "out.svg")
    assert ">Birchley<" in (tmp_path / "out.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--picture", "out.gif"), "must end in one of .svg"),
        (("--picture", "no/such/out.svg"), "no folder"),
        (("--time-limit", "nan"), "zero or more seconds"),
        (("--method", "tree-dp", "--solver", "pysat"), "uses no solver"),
        (("--date", "4/3/24"), "YYYY-MM-DD"),
        (("--from", "7"), "such as 07:30"),
        (("--region", "a/b"), "no '/'"),
        (("--timezone", "Europe"), "not a time zone"),
        (("--encoding", "hex"), "not an encoding"),
        (("--route", "S1"), "--route needs GTFS"),
    ],
)
def test_bad_options_get_a_message(options, message):
    result = stringline("layout", "-", *options, input=sheet("AB"))
    assert (bool(result.exit_code), result.stdout) == (True, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ('["A"]', "not one layout message"),
        ('{"order": []}', "`levels`"),
        ('{"levels": {"A": 1, "B": 1}}', "two locations on one level"),
    ],
)
def test_bad_previous_layouts_get_a_message(tmp_path, content, message):
    (tmp_path / "old.json").write_text(content)
    result = stringline("layout", "-", "--previous", tmp_path / "old.json", input=sheet("AB"))
    assert result.exit_code == 1
    assert message in result.stderr


def test_several_regions_need_a_choice():
    log = json_lines(set_train("1", "AB"), set_train("1", "XY", region="south"))
    assert "--region: 'north', 'south'" in stringline("layout", "-", input=log).stderr
    assert set(laid_out(log, "--region", "south")[0]["levels"]) == {"X", "Y"}


def test_starts_without_loading_kafka_or_drawing_libraries():
    code = "import sys, worker.cli.layout; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "worker.feeds" in loaded
    assert not {"aiohttp", "aiokafka", "faust", "matplotlib"} & set(loaded)
