"""Short span for fixed directions.

With the directions fixed, span is linear in the levels: a location weighs its hops from below less
its hops to above. That is the scheduling problem 1|prec|sum wC. A stretch of track without a
junction is one job, so it stays together and in running order.
"""

from dataclasses import dataclass
from heapq import heapify, heappop, heappush

from layout.clock import Deadline
from layout.lines import Arc, Hops
from layout.measure import levels

_REACH = 120
"""How many jobs a slide may pass."""
_ROUNDS = 8


@dataclass
class _Jobs:
    weight: list[int]
    length: list[int]
    before: list[list[int]]
    after: list[list[int]]

    def mirrored(self) -> "_Jobs":
        return _Jobs([-w for w in self.weight], self.length, self.after, self.before)

    def cost(self, sequence: list[int]) -> int:
        total = start = 0
        for job in sequence:
            total += self.weight[job] * start
            start += self.length[job]
        return total


def shorten(order: list[str], hops: Hops, pins: list[Arc], deadline: Deadline) -> list[str]:
    """An order with the same directions and a short span."""
    if len(order) < 3 or deadline.passed():
        return order
    stretches, jobs = _stretches(order, hops, pins)
    mirrored = jobs.mirrored()
    sequence = list(range(len(stretches)))
    cost = jobs.cost(sequence)
    for _ in range(_ROUNDS):
        for improve in (_merge, _slide):
            if not deadline.passed():
                sequence = min(sequence, improve(jobs, sequence), key=jobs.cost)
            if not deadline.passed():
                sequence = min(sequence, improve(mirrored, sequence[::-1])[::-1], key=jobs.cost)
        if cost == (cost := jobs.cost(sequence)):
            break
    return [v for job in sequence for v in stretches[job]]


def _stretches(order: list[str], hops: Hops, pins: list[Arc]) -> tuple[list[list[str]], _Jobs]:
    level = levels(order)
    up = {v: dict.fromkeys(u for u in hops[v] if level[u] > level[v]) for v in order}
    down = {v: dict.fromkeys(u for u in hops[v] if level[u] < level[v]) for v in order}
    for a, b in pins:
        if a in level:
            up[a][b] = down[b][a] = None
    stretches: list[list[str]] = []
    job: dict[str, int] = {}
    for v in order:
        behind = next(iter(down[v]), v)
        if len(down[v]) == 1 and len(up[behind]) == 1:
            job[v] = job[behind]
            stretches[job[v]].append(v)
        else:
            job[v] = len(stretches)
            stretches.append([v])
    weight = [
        sum(n if level[u] < level[v] else -n for v in stretch for u, n in hops[v].items())
        for stretch in stretches
    ]
    return stretches, _Jobs(
        weight,
        [len(stretch) for stretch in stretches],
        [[job[u] for u in down[stretch[0]]] for stretch in stretches],
        [[job[u] for u in up[stretch[-1]]] for stretch in stretches],
    )


def _merge(jobs: _Jobs, sequence: list[int]) -> list[int]:
    """Horn's rule, which is optimal on trees: the most urgent job joins what it waits for.

    Of several jobs that it waits for it joins the last in `sequence`, which cannot close a cycle.
    """
    position = {job: i for i, job in enumerate(sequence)}
    weight, length = list(jobs.weight), list(jobs.length)
    members = [[job] for job in range(len(sequence))]
    waits_for = [list(before) for before in jobs.before]
    leader = list(range(len(sequence)))
    done = -1

    def find(job: int) -> int:
        while job != done and leader[job] != job:
            if leader[job] != done:
                leader[job] = leader[leader[job]]
            job = leader[job]
        return job

    heap = [(-weight[job] / length[job], position[job], job, length[job]) for job in sequence]
    heapify(heap)
    result = []
    while heap:
        _, _, job, size = heappop(heap)
        if leader[job] != job or size != length[job]:
            continue
        ahead = {find(other) for other in waits_for[job]} - {job, done}
        if not ahead:
            leader[job] = done
            result += members[job]
            continue
        last = leader[job] = max(ahead, key=position.__getitem__)
        members[last] += members[job]
        waits_for[last] += ahead
        weight[last] += weight[job]
        length[last] += length[job]
        heappush(heap, (-weight[last] / length[last], position[last], last, length[last]))
    return result


def _slide(jobs: _Jobs, sequence: list[int]) -> list[int]:
    """Push each job later, along with those that depend on it, as far as pays best."""
    sequence = list(sequence)
    weight, length, after = jobs.weight, jobs.length, jobs.after
    for i in range(len(sequence) - 2, -1, -1):
        first = sequence[i]
        pushed, w, p = set(after[first]), weight[first], length[first]
        change = best = 0
        stop = first
        for job in sequence[i + 1 : i + _REACH]:
            if job in pushed:
                pushed.update(after[job])
                w += weight[job]
                p += length[job]
            else:
                change += w * length[job] - weight[job] * p
                if change < best:
                    best, stop = change, job
        if best:
            end = sequence.index(stop, i) + 1
            pushed.add(first)
            sequence[i:end] = sorted(sequence[i:end], key=pushed.__contains__)
    return sequence
