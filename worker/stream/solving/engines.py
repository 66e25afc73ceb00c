"""Does jobs, and keeps an engine for each recent region so that an update is not a cold solve."""

from collections import OrderedDict
from dataclasses import asdict, replace
from functools import partial
from time import perf_counter

import layout
from layout.measure import moved
from worker.stream.solving.job import Job, Options, Outcome

MAX_ENGINES = 256
#: An engine's memory grows with the visits of its lines. The latest engine is kept at any size.
MAX_VISITS = 500_000


class Engines:
    def __init__(self) -> None:
        self._kept: OrderedDict[str, tuple[layout.Engine, int]] = OrderedDict()
        self._visits = 0

    def solve(self, job: Job, options: Options, time_limit: float) -> Outcome:
        start = perf_counter()
        solve = partial(
            self._engine(job).solve,
            job.lines,
            times=job.times,
            pins=job.pins,
            previous=None if job.afresh else job.previous,
            remembered=None if job.afresh else job.memory,
            refresh=job.refresh,
            time_limit=time_limit,
            **asdict(options),
        )
        fallback = None
        try:
            result = solve()
        except layout.LayoutError as error:
            kind = "too_large" if isinstance(error, layout.TooLarge) else "unavailable"
            fallback, result = (kind, str(error)), solve(method="auto", solver="auto")
        if job.afresh:
            result = replace(result, moved=moved(job.previous, result.order), afresh=True)
        memory = {} if result.afresh else job.memory
        if not memory or result.order != job.previous:
            memory = layout.remember(memory, result.order)
        return Outcome(result, memory, perf_counter() - start, fallback)

    def _engine(self, job: Job) -> layout.Engine:
        engine, was = self._kept.pop(job.region, (None, 0))
        if engine is None or job.afresh:
            engine = layout.Engine()
        visits = job.visits
        self._visits += visits - was
        while self._kept and (len(self._kept) >= MAX_ENGINES or self._visits > MAX_VISITS):
            _, (_, freed) = self._kept.popitem(last=False)
            self._visits -= freed
        self._kept[job.region] = engine, visits
        return engine
