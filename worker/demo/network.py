"""The fictional railway of Kingsferry: a ring in the city, a trunk, and three arms.

                                                      ╭ Nettlecombe ... Airport
    ring ─ Kingsferry Central ... Garth Junction ─────┼ Oakhanger ... Lowport
                                                      ╰ Ivybeck ... High Tarn

Times are minutes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

REGION = "Kingsferry"
CENTRAL = "Kingsferry Central"
JUNCTION = "Garth Junction"

_RING = ("Guildhall", "Old Docks", "University", "Westmarket")
_TRUNK = (
    CENTRAL, "Tanners Bridge", "Elderfield", "Foxhollow", "Dunmere",
    "Brinmouth", "Larkhill", "Millbrook", JUNCTION,
)  # fmt: skip
_COAST = ("Oakhanger", "Pebbleton", "Saltmarsh", "Corran Sands", "Lowport")
_HILLS = ("Ivybeck", "Juniper Vale", "Alder Force", "High Tarn")
_AIRPORT = ("Nettlecombe", "Trade Fair", "Airport")

_RUNNING_TIME = 2.3
_STOPPING_LOSS = 0.4
_DWELL = {"Dunmere": 1.5, JUNCTION: 1.5}
_USUAL_DWELL = 0.6

Visit = tuple[str, float, float]
"""A location, with the arrival and the departure."""


@dataclass(frozen=True)
class Service:
    """A clock-face service. Trains leave at `minute`, and are back as long before the hour."""

    line: str
    prefix: str
    route: tuple[str, ...]
    headway: int
    minute: int
    stops: tuple[str, ...]

    def visits(self, route: Sequence[str]) -> list[Visit]:
        """A run along `route`, from minute 0. Where it does not stop, it passes."""
        visits = [(route[0], 0.0, 0.0)]
        for pair in pairwise(route):
            stops = sum(location in self.stops for location in pair)
            arrival = visits[-1][2] + _RUNNING_TIME + stops * _STOPPING_LOSS
            waits = pair[1] in self.stops and len(visits) < len(route) - 1
            dwell = _DWELL.get(pair[1], _USUAL_DWELL) if waits else 0.0
            visits.append((pair[1], arrival, arrival + dwell))
        return visits


@dataclass(frozen=True)
class Diversion:
    """The track between two neighbours is closed, and trains run `via` other locations."""

    closed: tuple[str, str]
    via: tuple[str, ...]

    def reroute(self, route: tuple[str, ...]) -> tuple[str, ...]:
        for index, pair in enumerate(pairwise(route), 1):
            if pair in (self.closed, self.closed[::-1]):
                via = self.via if pair == self.closed else self.via[::-1]
                return (*route[:index], *via, *route[index:])
        return route


def _stopping(line: str, prefix: str, route: tuple[str, ...], headway: int, minute: int) -> Service:
    return Service(line, prefix, route, headway, minute, stops=route)


SERVICES = (
    Service(
        "Express",
        "IC 1",
        (*_TRUNK, *_COAST),
        headway=30,
        minute=5,
        stops=(CENTRAL, "Dunmere", JUNCTION, "Lowport"),
    ),
    _stopping("Coast line", "C 2", (*_TRUNK, *_COAST), headway=30, minute=8),
    _stopping("Hill line", "H 3", (*_TRUNK, *_HILLS), headway=60, minute=21),
    _stopping("Airport line", "A 4", (*_TRUNK, *_AIRPORT), headway=60, minute=51),
    _stopping("Ring", "R 5", (CENTRAL, *_RING, CENTRAL), headway=30, minute=2),
)

# Each sends the trains of one arm through another and a freight curve, so the two change places.
DIVERSIONS = (
    Diversion((JUNCTION, _COAST[0]), via=(*_AIRPORT, "Cargo Curve")),
    Diversion((JUNCTION, _AIRPORT[0]), via=(*_HILLS, "Quarry Sidings")),
    Diversion((JUNCTION, _HILLS[0]), via=(*_COAST, "Harbour Yard")),
)
