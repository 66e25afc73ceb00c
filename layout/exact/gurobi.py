"""The 0-1 models on Gurobi, with a MIP start, lazy constraints, a time limit and a bound."""

from functools import cache
from math import ceil, isfinite

from layout import dag
from layout.clock import Deadline
from layout.errors import SolverUnavailable
from layout.exact.model import Model
from layout.exact.problem import Answer, Problem
from layout.measure import levels

try:
    import gurobipy as gp
except ImportError as error:
    raise SolverUnavailable(
        "solver 'gurobi' needs the gurobipy package: install stringline's 'gurobi' extra, "
        "or use solver 'auto'"
    ) from error


@cache
def environment() -> gp.Env:
    """One silent environment for the process, since each one checks out a licence."""
    try:
        return gp.Env(params={"OutputFlag": 0, "Threads": 1})
    except gp.GurobiError as error:
        raise _refused(error) from error


def optimise(problem: Problem, method: str, start: list[str] | None, deadline: Deadline) -> Answer:
    with gp.Model(env=environment()) as mip:
        try:
            return _optimise(mip, problem, Model(problem, method, deadline), start, deadline)
        except gp.GurobiError as error:
            raise _refused(error) from error


def _refused(error: gp.GurobiError) -> SolverUnavailable:
    too_small = error.errno == gp.GRB.Error.SIZE_LIMIT_EXCEEDED
    why = "its licence is too small for this model" if too_small else f"it says: {error}"
    return SolverUnavailable(f"Gurobi cannot be used, {why}. Solver 'auto' needs no licence.")


def _optimise(
    mip: gp.Model, problem: Problem, model: Model, start: list[str] | None, deadline: Deadline
) -> Answer:
    triangles = list(model.triangles(deadline))
    edges = problem.edges()
    for edge in edges:
        model.literal(*edge)
    first = {x: mip.addVar(vtype=gp.GRB.BINARY) for x in model.before.values() if x > 0}

    def at_most(literals: list[int], limit: int) -> "gp.TempLConstr":
        signs = [1.0 if x > 0 else -1.0 for x in literals]
        total = gp.LinExpr(signs, [first[abs(x)] for x in literals])
        return total <= limit - signs.count(-1.0)

    for x, y, z in triangles:
        deadline.check()
        mip.addLConstr(at_most([x, y, -z], 2))
        mip.addLConstr(at_most([-x, -y, z], 2))
    for arc in problem.pins:
        mip.addLConstr(at_most([-model.before[arc]], 0))
    for (a, b, c), weight in problem.triples.items():
        x, y = model.before[a, b], model.before[b, c]
        turn = next(model.numbers)
        first[turn] = mip.addVar(vtype=gp.GRB.BINARY, obj=weight)
        mip.addLConstr(at_most([x, -y, -turn], 2))
        mip.addLConstr(at_most([-x, y, -turn], 2))
    if start:
        level = levels(start)
        for (a, b), x in model.before.items():
            if x > 0:
                first[x].Start = level[a] < level[b]
    variables = list(first.values())

    def read(values: list[float]) -> tuple[dag.Dag, set[int]]:
        true = {x if value > 0.5 else -x for x, value in zip(first, values, strict=True)}
        return model.directions(problem.kept, edges, true), true

    def separate(running: gp.Model, where: int) -> None:
        if where == gp.GRB.Callback.MIPSOL:
            directions, true = read(running.cbGetSolution(variables))
            if len(dag.topological(directions)) < len(directions):
                for cycle in model.cuts(directions, true):
                    running.cbLazy(at_most(cycle, len(cycle) - 1))
                    running.cbLazy(at_most([-x for x in cycle], len(cycle) - 1))

    deadline.check()
    mip.Params.MIPGap = 0
    mip.Params.TimeLimit = max(0.0, deadline.left())
    mip.Params.LazyConstraints = int(not model.complete)
    mip.optimize(None if model.complete else separate)
    order = dag.topological(read(mip.getAttr("X", variables))[0]) if mip.SolCount else None
    bound = mip.ObjBound if variables else 0.0
    proved = max(0, ceil(bound - 1e-6)) if isfinite(bound) else 0
    return Answer(order, problem.forced + proved, model.width)
