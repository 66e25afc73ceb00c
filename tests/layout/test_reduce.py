import random
from itertools import combinations, groupby, pairwise, product

import networkx as nx
import pytest

from benchmarks.walks import network, walks
from layout.clock import Deadline
from layout.exact import decompose
from layout.lines import normalise, tally
from layout.reduce import reduce
from tests.layout import cases


def kept(lines, *rules):
    return reduce(normalise(tally(lines)), rules, (), Deadline()).kept


def contractible_components(lines):
    """The paper's definition, tried on every pair of poles."""
    graph = nx.Graph(edge for line in lines for edge in pairwise(line))
    fixed = {v for line in lines for v in (line[0], line[-1])}
    for s, t in combinations(graph, 2):
        for part in nx.connected_components(graph.subgraph(set(graph) - {s, t})):
            runs = []
            for line in lines:
                outside = [i for i, v in enumerate(line) if v not in part]
                runs += [line[i : j + 1] for i, j in pairwise(outside) if j > i + 1]
            if not part & fixed and all({run[0], run[-1]} == {s, t} for run in runs):
                arcs = (arc for run in runs for arc in pairwise(run[:: 1 if run[0] == s else -1]))
                if nx.is_directed_acyclic_graph(nx.DiGraph(arcs)):
                    yield part


@pytest.mark.parametrize("kind", ["rigid", "nested"])
def test_components_that_chains_cannot_reach_are_contracted(kind):
    for seed in range(40):
        lines = cases.with_passage(seed, kind)
        assert {"a", "b"} <= kept(lines, "chains")
        assert not {"a", "b", "c"} & kept(lines, "chains", "transit")
        assert not {"a", "b", "c"} & kept(lines, "transit")


def test_parallel_routes_between_junctions_that_no_train_ends_at():
    lines = ["AsxtB", "AsytB", "BtsA"]
    assert kept(lines, "chains") == set("AstB")
    assert kept(lines, "chains", "transit") == set("AB")


def test_runs_that_contradict_each_other_are_not_contracted():
    assert kept(["sabt", "sbat"], "chains", "transit") == set("sabt")


def test_the_rule_is_applied_exhaustively():
    samples = [walks(seed, size=14, trains=3) for seed in range(300)]
    samples += [cases.with_passage(seed, kind) for seed, kind in product(range(30), cases.PASSAGES)]
    for lines in samples:
        left = kept(lines, "chains", "transit")
        short = [[v for v, _ in groupby(v for v in line if v in left)] for line in lines]
        assert not list(contractible_components(short))


def test_min_degree_gives_a_tree_decomposition():
    for seed in range(100):
        near = network(random.Random(seed), 25)
        edges = [(a, b) for a in near for b in near[a]]
        rests, width = decompose.min_degree(edges, Deadline(), 99)
        bags = {v: {v, *rest} for v, rest in rests.items()}
        _, below = decompose.children(rests)
        tree = nx.Graph(below)
        assert nx.is_tree(tree)
        assert width == max(map(len, bags.values())) - 1
        assert all(any({a, b} <= bag for bag in bags.values()) for a, b in edges)
        assert all(nx.is_connected(tree.subgraph(t for t in bags if v in bags[t])) for v in near)
