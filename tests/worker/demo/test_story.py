from collections import Counter

import msgspec

import layout
from domain.changes import CancelTrain, DelayTrain
from domain.region import Region
from tests.worker.display.stage import levels
from worker.demo.commentary import describe
from worker.demo.network import REGION
from worker.demo.story import Story


def test_a_whole_day_applies_keeps_its_size_and_moves_the_clock_each_minute():
    story, region = Story(say=print), Region(REGION)
    kinds, clocks = Counter(), set()
    for minute in range(26 * 60):
        for change in story.minute(minute):
            region.apply(change)
            kinds[type(change)] += 1
        clocks.add(max(filter(None, (run.at for run in region.runs.values())), default=None))
        assert 45 <= len(region.runs) <= 65
    assert len(clocks) == 26 * 60
    assert kinds[DelayTrain] and kinds[CancelTrain]


def test_it_is_the_same_every_time():
    def told():
        sentences = []
        story = Story(sentences.append)
        return [msgspec.json.encode(story.minute(minute)) for minute in range(30)], sentences

    changes, sentences = told()
    assert (changes, sentences) == told()
    assert all(any(word in s for s in sentences) for word in ("late", "cancelled", "Diverted"))


def test_only_diversions_move_locations_and_only_the_ring_turns():
    story, region = Story(say=print), Region(REGION)
    order, moves = None, []
    for minute in range(250):
        for change in story.minute(minute):
            region.apply(change)
        result = layout.solve(region.graph.lines, pins=region.pins, previous=order)
        assert result.turns == sum(run.line == "Ring" for run in region.runs.values()) > 0
        order = result.order
        moves += [minute] if result.moved else []
    assert moves == [8, 88, 168, 248]


def test_a_layout_is_described_in_one_line_whatever_its_names():
    order = ["a\nb\x1b", *"CDEFGHI"]
    assert describe(levels(order, version=2, turns=3, lower_bound=1, moved=order)) == (
        "north, layout 2: 8 locations, 3 turns (at least 1), moved a b , C, D, E, F, G and 2 more"
    )
