from datetime import datetime
from xml.etree import ElementTree

import pytest

from tests.worker.display.stage import levels, train
from worker.display.picture import save_picture
from worker.display.picture.labels import Labeller
from worker.display.picture.network import Network
from worker.display.picture.timeline import Timeline

ORDER = ["Ash", "Birch", "Cedar", "Dunes"]
TRAINS = [
    train("IC 1", ["Ash", "Birch", "Cedar"], line="Main"),
    train("S 2", ["Ash", "Birch", "Dunes"], late=5),
]


def texts(path):
    """Each text of an SVG file, with the attributes of its element."""
    found = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    return {element.text: element.attrib for element in found}


def test_an_svg_has_names_as_text_with_level_one_on_top(tmp_path):
    save_picture(tmp_path / "a.svg", levels(ORDER, turns=1), TRAINS)
    found = texts(tmp_path / "a.svg")
    assert sorted(ORDER, key=lambda name: float(found[name]["y"])) == ORDER
    assert {"north", "IC 1", "Main", "Ash ↔ Dunes", "08:00", "2026-03-02"} <= found.keys()
    assert any("1 turn (proved fewest)" in text and "UTC+01:00" in text for text in found)


@pytest.mark.parametrize(
    ("name", "mark"), [("a.svg", b"<svg"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"/FontFile2")]
)
def test_each_format_is_written_the_same_every_time(tmp_path, name, mark):
    pictures = set()
    for _ in range(2):
        save_picture(tmp_path / name, levels(ORDER), TRAINS)
        pictures.add((tmp_path / name).read_bytes())
    (picture,) = pictures
    assert mark in picture


def test_users_text_stays_text(tmp_path):
    order = ["<b>&amp;</b>", r"$\frac{1$", "Žilina", "東京", "a\x00b"]
    save_picture(tmp_path / "a.svg", levels(order), [train("1", order)])
    assert {*order[:-1], "a b"} <= texts(tmp_path / "a.svg").keys()


@pytest.mark.parametrize(
    ("order", "trains"),
    [("", []), ("A", [train("1", "A")]), ("A", [train("1", "AXA")]), ("AB", [train("1", "")])],
)
def test_next_to_nothing_still_makes_a_picture(tmp_path, order, trains):
    save_picture(tmp_path / "a.svg", levels(order), trains)
    assert {"north", *order} <= texts(tmp_path / "a.svg").keys()


def test_an_unknown_suffix_is_refused_and_nothing_written(tmp_path):
    with pytest.raises(ValueError, match=r"\.svg, \.png, \.pdf"):
        save_picture(tmp_path / "a.jpg", levels(ORDER), TRAINS)
    assert not list(tmp_path.iterdir())


def test_a_branch_ends_where_no_train_goes_on_to_the_next_row():
    network = Network(levels(ORDER), TRAINS)
    assert network.branches() == [(0, 2), (3, 3)]
    assert network.is_jump(1, 3) and not network.is_jump(0, 2)


def test_a_label_avoids_crossing_trains_first_and_other_labels_always():
    course, crossing = [(0, 0), (50, 0), (100, 0)], [(25, -20), (25, 20)]
    labeller = Labeller([course, crossing])
    first, second, third = (labeller.claim([course], length=30) for _ in range(3))
    assert (first.x, second.x, third) == (75, 25, None)


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        ("2026-10-25T01:50+02:00", "2026-10-25T02:00+01:00", "02:00 02:30 02:00"),
        ("2026-03-29T01:20+01:00", "2026-03-29T03:00+02:00", "01:30 03:00"),
        ("2026-03-02T23:20+05:45", "2026-03-03T00:40+05:45", "23:30 00:00 00:30"),
    ],
)
def test_ticks_are_round_local_times_across_midnight_and_clock_changes(first, last, expected):
    timeline = Timeline.covering(map(datetime.fromisoformat, (first, last)))
    ticks = timeline.ticks((timeline.end - timeline.start) / 1700)
    assert " ".join(f"{tick:%H:%M}" for tick in ticks) == expected
