"""Agencies and routes, and which of them a selection means."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple
from zoneinfo import ZoneInfo

from worker.feeds.errors import FeedError, listed, quoted
from worker.feeds.gtfs import route_types
from worker.feeds.gtfs.archive import Archive
from worker.feeds.gtfs.fields import parse_whole
from worker.feeds.selection import DEFAULT_REGION, Selection


class Agency(NamedTuple):
    id: str
    name: str
    zone: ZoneInfo


class Route(NamedTuple):
    id: str
    short_name: str
    long_name: str
    type: int
    agency: Agency

    @property
    def line(self) -> str:
        return self.short_name or self.long_name or self.id


def read_routes(archive: Archive) -> dict[str, Route]:
    agencies = _read_agencies(archive)
    first = next(iter(agencies.values()))
    optional = ("route_short_name", "route_long_name", "agency_id")
    routes = {}
    with archive.records("routes.txt", ("route_id", "route_type"), optional) as records:
        for route, kind, short, long, agency in records:
            unlisted = first._replace(id=agency, name=agency) if len(agencies) > 1 else first
            code = parse_whole(kind, "route_type")
            routes[route] = Route(route, short, long, code, agencies.get(agency, unlisted))
    if not routes:
        raise FeedError(f"{archive.name('routes.txt')} has no routes")
    return routes


def _read_agencies(archive: Archive) -> dict[str, Agency]:
    agencies = {}
    optional = ("agency_id", "agency_name")
    with archive.records("agency.txt", ("agency_timezone",), optional) as records:
        for zone, agency, name in records:
            try:
                agencies[agency] = Agency(agency or name, name, ZoneInfo(zone))
            except (KeyError, ValueError, OSError):
                raise ValueError(
                    f"{quoted(zone)} is not a time zone such as Europe/Paris"
                ) from None
    if not agencies:
        raise FeedError(f"{archive.name('agency.txt')} has no agency")
    return agencies


def choose_routes(routes: Iterable[Route], selection: Selection, file: object) -> dict[str, Route]:
    """The selected routes. If there are none, the error says what the feed has instead."""
    chosen = _named(
        list(routes), selection.agencies, lambda it: (it.agency.id, it.agency.name), "agency", file
    )
    chosen = _named(
        chosen, selection.routes, lambda it: (it.id, it.short_name, it.long_name), "route", file
    )
    types = selection.route_types
    if types is None and not selection.routes:
        types = route_types.DEFAULT
    typed = {route.id: route for route in chosen if types is None or route.type in types}
    if not typed:
        counts = sorted(Counter(route.type for route in chosen).items())
        has = ", ".join(f"{count} of type {route_types.describe(code)}" for code, count in counts)
        asked = "rail, metro or tram" if selection.route_types is None else "of the chosen types"
        raise FeedError(f"no route of {file} is {asked}; it has {has}. Choose with --route-type.")
    return typed


def _named(
    routes: list[Route],
    wanted: tuple[str, ...],
    names: Callable[[Route], tuple[str, ...]],
    kind: str,
    file: object,
) -> list[Route]:
    """The routes that the words mean. A word is an id if it can be, and otherwise a name."""
    chosen = [] if wanted else routes
    for word in wanted:
        found = [route for route in routes if names(route)[0] == word] or [
            route for route in routes if word.casefold() in map(str.casefold, names(route))
        ]
        if not found:
            known = {names(route)[0]: next(filter(None, names(route)[1:]), "") for route in routes}
            has = listed(sorted(known), 30, remarks=known)
            raise FeedError(f"{file} has no {kind} {quoted(word)}; it has {has}")
        chosen += found
    return chosen


def region_of(route: Route, selection: Selection) -> str:
    if selection.region_per is None:
        return selection.region or selection.unnamed
    part = route.agency.id if selection.region_per == "agency" else route.id
    part = re.sub(r"[/\s]+", "-", part) or DEFAULT_REGION
    return f"{selection.region}-{part}" if selection.region else part
