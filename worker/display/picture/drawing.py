"""The printed diagram. The sheet grows with the timetable, so that every name has room.

Everything is placed in points, from the top left corner of the plot.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from math import ceil, degrees

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from domain.changes import Event
from domain.outputs import Layout, Train
from worker.display.picture.labels import Labeller, Point
from worker.display.picture.lettering import printable, text_width
from worker.display.picture.network import Network, line_colours
from worker.display.picture.timeline import Timeline

_INK, _MUTED, _RULE, _BAND = "#1b2330", "#5d6878", "#d5dae2", "#f2f4f8"
_MARGIN, _HEAD, _FOOT = 28, 84, 62
_MAX_PLOT = 13_800  # PDF viewers stop at 200 inches
_MIN_PITCH = 5.5
_LABEL_SIZE = 5.5
_MAX_LABELLED_TRAINS = 2500
_MAX_LEGEND = 40


def draw(layout: Layout, trains: Sequence[Train]) -> Figure:
    """The whole sheet: heading, axes, trains and legend."""
    sheet = _Sheet(layout, trains)
    sheet.heading(layout)
    sheet.locations()
    sheet.times()
    sheet.courses()
    if len(trains) <= _MAX_LABELLED_TRAINS:
        sheet.train_labels()
    return sheet.figure


class _Sheet:
    def __init__(self, layout: Layout, trains: Sequence[Train]) -> None:
        self.trains = trains
        self.network = network = Network(layout, trains)
        self.timeline = Timeline.covering(
            time for t in trains for e in t.events for time in (e.time, e.planned) if time
        )
        self.colours = line_colours(map(network.line_of, trains))
        self.depths = network.depths()
        rows = self.depths[-1] + 1
        self.height = min(_MAX_PLOT, max(9.0 * rows, min(440.0, 40.0 * rows)))
        self.pitch = self.height / rows
        self.name_size = min(8.0, max(self.pitch, _MIN_PITCH) * 0.78)
        hours = (self.timeline.end - self.timeline.start) / 3600
        self.width = min(_MAX_PLOT / 2, max(720.0, 240 * hours, 0.6 * self.height))
        self.names = [printable(name) for name in network.names]
        longest = sorted(self.names, key=len)[-40:]
        gutter = 14 + max((text_width(n, self.name_size, "bold") for n in longest), default=0)
        self.left = -gutter
        self.two_sided = self.width > 1100
        right = self.width + (gutter if self.two_sided else 0) + _MARGIN
        self.legend = self._legend_places()
        bottom = self.height + _FOOT + max((y for _, (_, y) in self.legend), default=0)
        size = ((right + gutter + _MARGIN) / 72, (bottom + _HEAD) / 72)
        self.figure = Figure(figsize=size, facecolor="white")
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set(xlim=(-gutter - _MARGIN, right), ylim=(bottom, -_HEAD))
        self.axes.set_axis_off()

    def x(self, second: float) -> float:
        start, end = self.timeline.start, self.timeline.end
        return (second - start) / (end - start) * self.width

    def y(self, row: int) -> float:
        return (self.depths[row] + 0.5) * self.pitch

    def text(self, at: Point, text: str, size: float, colour: str, **style: object) -> None:
        self.axes.text(*at, text, size=size, color=colour, va="center").set(**style)

    def strokes(self, lines: Sequence[Sequence[Point]], colour: str, **style: object) -> None:
        collection = LineCollection(lines, colors=colour, joinstyle="round")
        collection.set(**style)
        self.axes.add_collection(collection, autolim=False)

    def heading(self, layout: Layout) -> None:
        proof = "proved fewest" if layout.optimal else f"at least {layout.lower_bound:,} needed"
        facts = [
            _count(len(self.trains), "train"),
            _count(len(layout.levels), "location"),
            f"{_count(layout.turns, 'turn')} ({proof})",
            f"layout version {layout.version}",
        ]
        if self.trains:
            zones = dict.fromkeys(map(str, (self.timeline.before, self.timeline.after)))
            facts.append("times in " + ", then ".join(zones))
        if any(self.network.is_jump(*hop) for hop in self.network.hops):
            facts.append("faint: rows not passed")
        self.text((self.left, -58), printable(layout.region), 15, _INK, weight="bold")
        self.text((self.left, -40), "  ·  ".join(facts), 8, _MUTED)
        for line, (x, y) in self.legend:
            y += self.height + 38
            self.strokes([[(x, y), (x + 14, y)]], self.colours[line], linewidth=2)
            self.text((x + 19, y), printable(line), 7.5, _INK)

    def locations(self) -> None:
        branches = self.network.branches()
        half = self.pitch / 2
        bands = [(self.y(first) - half, self.y(last) + half) for first, last in branches[1::2]]
        corners = [[(0, a), (self.width, a), (self.width, b), (0, b)] for a, b in bands]
        self.axes.add_collection(PolyCollection(corners, facecolors=_BAND, zorder=0), autolim=False)
        tracks = [[(-5.0, self.y(first)), (-5.0, self.y(last))] for first, last in branches]
        self.strokes(tracks, _MUTED, linewidth=2, capstyle="round")
        rules = []
        for row in self._named_rows():
            y, major = self.y(row), row in self.network.ends
            rules.append([(0.0, y), (self.width, y)])
            name, colour = self.names[row], _INK if major else _MUTED
            weight = "bold" if major else "normal"
            self.text((-11, y), name, self.name_size, colour, ha="right", weight=weight)
            if self.two_sided:
                self.text((self.width + 6, y), name, self.name_size, colour, weight=weight)
        self.strokes(rules, _RULE, linewidth=0.3, zorder=1)

    def times(self) -> None:
        if not self.trains:
            return
        fine = [self.x(tick.timestamp()) for tick in self.timeline.ticks(self.width / 18)]
        self.strokes([[(x, 0), (x, self.height)] for x in fine], _RULE, linewidth=0.3, zorder=1)
        day = None
        for tick in self.timeline.ticks(self.width / 60):
            x, midnight = self.x(tick.timestamp()), (tick.hour, tick.minute) == (0, 0)
            colour, width = (_INK, 0.7) if midnight else (_MUTED, 0.15 if tick.minute else 0.35)
            self.strokes([[(x, -3), (x, self.height + 3)]], colour, linewidth=width, zorder=1)
            weight = "normal" if tick.minute else "bold"
            for y in (-10, self.height + 11):
                self.text((x, y), f"{tick:%H:%M}", 8, _INK, ha="center", weight=weight)
            if tick.date() != day:
                day = tick.date()
                self.text((x, -21), day.isoformat(), 7, _MUTED, ha="center")

    def courses(self) -> None:
        """Trains in their line's colour: faint where they jump, dashed as planned."""
        runs: defaultdict[tuple[str, bool], list[list[Point]]] = defaultdict(list)
        plans: defaultdict[str, list[list[Point]]] = defaultdict(list)
        for train in self.trains:
            colour = self.colours[self.network.line_of(train)]
            for jump, points in self._runs(train):
                runs[colour, jump].append(points)
            if any(event.planned for event in train.events):
                plans[colour].append([self._point(e, planned=True) for e in self._events(train)])
        for colour, lines in plans.items():
            self.strokes(lines, colour, linewidth=0.5, linestyle=(0, (4, 3)), zorder=2)
        for (colour, jump), lines in runs.items():
            if jump:
                self.strokes(lines, colour, linewidth=0.5, alpha=0.55, zorder=2)
            else:
                self.strokes(lines, colour, linewidth=0.9, capstyle="round", zorder=3)

    def train_labels(self) -> None:
        courses = [[run for jump, run in self._runs(train) if not jump] for train in self.trains]
        labeller = Labeller(run for runs in courses for run in runs)
        for train, runs in zip(self.trains, courses, strict=True):
            label = printable(train.label or train.train, limit=24)
            if spot := labeller.claim(runs, length=0.62 * _LABEL_SIZE * len(label)):
                colour = self.colours[self.network.line_of(train)]
                style = {"rotation": -degrees(spot.angle), "rotation_mode": "anchor", "zorder": 4}
                self.text((spot.x, spot.y), label, _LABEL_SIZE, colour, ha="center", **style)

    def _events(self, train: Train) -> list[Event]:
        return [event for event in train.events if event.location in self.network.row]

    def _point(self, event: Event, *, planned: bool = False) -> Point:
        time = event.planned if planned and event.planned else event.time
        return self.x(time.timestamp()), self.y(self.network.row[event.location])

    def _runs(self, train: Train) -> list[tuple[bool, list[Point]]]:
        """A train's course, cut where it starts or stops jumping."""
        row, runs = self.network.row, []
        for jump, group in groupby(
            pairwise(self._events(train)),
            lambda hop: self.network.is_jump(row[hop[0].location], row[hop[1].location]),
        ):
            hops = list(group)
            runs.append((jump, [self._point(hops[0][0]), *(self._point(to) for _, to in hops)]))
        return runs

    def _named_rows(self) -> list[int]:
        """Every row, or on a sheet too full for that, those where most trains start or end."""
        apart = ceil(_MIN_PITCH / self.pitch)
        named: dict[int, int] = {}
        for row in sorted(range(len(self.names)), key=lambda row: -self.network.ends[row]):
            depth = self.depths[row]
            if named.keys().isdisjoint(range(depth - apart + 1, depth + apart)):
                named[depth] = row
        return sorted(named.values())

    def _legend_places(self) -> list[tuple[str, Point]]:
        places: list[tuple[str, Point]] = []
        x = y = 0.0
        for line in self.colours if len(self.colours) <= _MAX_LEGEND else ():
            width = 34 + text_width(printable(line), 7.5)
            if x + width > self.width:
                x, y = 0, y + 13
            places.append((line, (x, y)))
            x += width
        return places


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
