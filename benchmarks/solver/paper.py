"""The paper's pipeline, written plainly: chains, networkx min-degree, the tree-decomposition ILP.

It shares no code with `layout`. It gets what any careful implementation would have: one variable
for a pair, one weighted variable for equal triples, no constraint twice, and one thread.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, combinations, pairwise

import gurobipy as gp
import highspy
import networkx as nx
from networkx.algorithms.approximation import treewidth_min_degree
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF

Clause = tuple[int, int, int]


class NotSolved(Exception):
    """The licence or the time limit was too small."""


@dataclass
class Program:
    """Minimise the weight of the true variables such that each clause has a true literal."""

    variables: int
    clauses: list[Clause]
    weights: dict[int, int]


Backend = Callable[[Program], set[int]]


def solve(lines: list[list[str]], backend: Backend) -> list[str]:
    """A turn-minimal order."""
    graph: nx.Graph[str] = nx.Graph()
    kept: set[str] = set()
    for line in lines:
        nx.add_path(graph, line)
        kept.update((line[0], line[-1]))
        kept.update(b for a, b, c in zip(line, line[1:], line[2:], strict=False) if a == c)
    kept.update(v for v, degree in graph.degree if degree != 2)
    chains = []
    for part in list(nx.connected_components(graph.subgraph(v for v in graph if v not in kept))):
        path = [next(v for v in sorted(part) if not kept.isdisjoint(graph[v]))]
        path.insert(0, min(kept.intersection(graph[path[0]])))
        while path[-1] in part:
            path.append(next(v for v in graph[path[-1]] if v != path[-2]))
        if path[0] == path[-1]:
            kept.add(path[1])
            del path[0]
        chains.append(path)

    reduced: nx.Graph[str] = nx.Graph()
    triples: Counter[tuple[str, str, str]] = Counter()
    for line in lines:
        short = [v for v in line if v in kept]
        nx.add_path(reduced, short)
        for a, b, c in zip(short, short[1:], short[2:], strict=False):
            if a != c:
                triples[min(a, c), b, max(a, c)] += 1

    bags = [sorted(bag) for bag in treewidth_min_degree(reduced)[1]]
    pairs = dict.fromkeys(pair for bag in bags for pair in combinations(bag, 2))
    before = {pair: x for x, pair in enumerate(pairs, 1)}
    before |= {(b, a): -x for (a, b), x in before.items()}
    clauses: list[Clause] = []
    for a, b, c in dict.fromkeys(three for bag in bags for three in combinations(bag, 3)):
        x, y, z = before[a, b], before[b, c], before[a, c]
        clauses += [(-x, -y, z), (x, y, -z)]
    weights = {}
    for turn, ((a, b, c), weight) in enumerate(triples.items(), len(pairs) + 1):
        x, y = before[a, b], before[b, c]
        clauses += [(-x, y, turn), (x, -y, turn)]
        weights[turn] = weight
    true = backend(Program(len(pairs) + len(triples), clauses, weights))

    directions: nx.DiGraph[str] = nx.DiGraph()
    directions.add_nodes_from(graph)
    directions.add_edges_from(pair if before[pair] in true else pair[::-1] for pair in pairs)
    for path in chains:
        directions.add_edges_from(
            pairwise(path[:: 1 if directions.has_edge(path[0], path[-1]) else -1])
        )
    return list(nx.topological_sort(directions))


@cache
def _environment() -> gp.Env:
    return gp.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0})


def gurobi(program: Program) -> set[int]:
    with gp.Model(env=_environment()) as model:
        costs = [program.weights.get(x, 0) for x in range(1, program.variables + 1)]
        variables = [model.addVar(vtype=gp.GRB.BINARY, obj=cost) for cost in costs]
        for clause in program.clauses:
            signs = [1.0 if x > 0 else -1.0 for x in clause]
            total = gp.LinExpr(signs, [variables[abs(x) - 1] for x in clause])
            model.addLConstr(total, gp.GRB.GREATER_EQUAL, 1 - signs.count(-1.0))
        try:
            model.optimize()
        except gp.GurobiError as error:
            raise NotSolved from error
        return {x for x, value in enumerate(model.getAttr("X", variables), 1) if value > 0.5}


def highs(program: Program, time_limit: float) -> set[int]:
    lp = highspy.HighsLp()
    columns, rows = program.variables, len(program.clauses)
    lp.num_col_, lp.num_row_ = columns, rows
    lp.col_cost_ = [float(program.weights.get(x, 0)) for x in range(1, columns + 1)]
    lp.col_lower_, lp.col_upper_ = [0.0] * columns, [1.0] * columns
    lp.integrality_ = [highspy.HighsVarType.kInteger] * columns
    lp.row_lower_ = [1.0 - sum(x < 0 for x in clause) for clause in program.clauses]
    lp.row_upper_ = [highspy.kHighsInf] * rows
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = list(accumulate(map(len, program.clauses), initial=0))
    lp.a_matrix_.index_ = [abs(x) - 1 for clause in program.clauses for x in clause]
    lp.a_matrix_.value_ = [1.0 if x > 0 else -1.0 for clause in program.clauses for x in clause]
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("time_limit", time_limit)
    solver.passModel(lp)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise NotSolved
    return {x for x, value in enumerate(solver.getSolution().col_value, 1) if value > 0.5}


def rc2(program: Program) -> set[int]:
    formula = WCNF()
    for clause in program.clauses:
        formula.append(list(clause))
    for turn, weight in program.weights.items():
        formula.append([-turn], weight=weight)
    with RC2Stratified(formula) as solver:
        return {x for x in solver.compute() if x > 0}
