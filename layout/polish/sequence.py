"""Heuristics for the scheduling problem 1|prec|sum wC: jobs in a row, the heavy ones early."""

from dataclasses import dataclass
from heapq import heapify, heappop, heappush

from layout.clock import Deadline

_NEAR = 16
_FAR = 200
"""How many jobs, and how many runs of jobs, a slide may pass."""


@dataclass
class Jobs:
    """Numbered so that each comes after all that it waits for."""

    weight: list[int]
    length: list[int]
    before: list[list[int]]
    after: list[list[int]]

    def mirrored(self) -> "Jobs":
        return Jobs([-w for w in self.weight], self.length, self.after, self.before)

    def cost(self, sequence: list[int]) -> int:
        total = start = 0
        for job in sequence:
            total += self.weight[job] * start
            start += self.length[job]
        return total


def schedule(jobs: Jobs, rounds: int, deadline: Deadline) -> list[int]:
    """A sequence that costs no more than the one in which the jobs are numbered.

    Each move is tried forwards, and backwards as a forward move on the mirror image.
    """
    sequence = list(range(len(jobs.weight)))
    mirrored = jobs.mirrored()
    for _ in range(rounds):
        before = sequence
        for move in (_merge, _slide_runs, _slide):
            if not deadline.passed():
                sequence = min(sequence, move(jobs, sequence), key=jobs.cost)
            if not deadline.passed():
                sequence = min(sequence, move(mirrored, sequence[::-1])[::-1], key=jobs.cost)
        if sequence is before:
            break
    return sequence


def _merge(jobs: Jobs, sequence: list[int]) -> list[int]:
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


def _slide_runs(jobs: Jobs, sequence: list[int]) -> list[int]:
    """Slide with each run of jobs that wait for one another as one job, which reaches further."""
    runs: list[list[int]] = []
    run_of = [0] * len(sequence)
    for job in sequence:
        if not runs or runs[-1][-1] not in jobs.before[job]:
            runs.append([])
        run_of[job] = len(runs) - 1
        runs[-1].append(job)
    coarse = Jobs(
        [sum(jobs.weight[job] for job in run) for run in runs],
        [sum(jobs.length[job] for job in run) for run in runs],
        [],
        [[run_of[other] for job in run for other in jobs.after[job]] for run in runs],
    )
    return [job for i in _slide(coarse, list(range(len(runs))), _FAR) for job in runs[i]]


def _slide(jobs: Jobs, sequence: list[int], reach: int = _NEAR) -> list[int]:
    """Push each job later, along with those that depend on it, as far as pays best."""
    sequence = list(sequence)
    weight, length, after = jobs.weight, jobs.length, jobs.after
    for i in range(len(sequence) - 2, -1, -1):
        first = sequence[i]
        pushed, w, p = set(after[first]), weight[first], length[first]
        change = best = 0
        stop = first
        for job in sequence[i + 1 : i + reach]:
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
