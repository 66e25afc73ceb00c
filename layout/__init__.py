"""Train lines in, order out.

>>> import layout
>>> result = layout.solve([["A", "B", "C"], ["D", "B", "C"]])
>>> result.turns, result.optimal
(0, True)

The names in `__all__` are the public interface. The modules behind them are not.
"""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec

from layout.engine import Engine
from layout.errors import LayoutError, SolverUnavailable, TooLarge
from layout.request import METHODS, SOLVERS
from layout.result import Result, Stats
from layout.stable.memory import remember

__all__ = [
    "METHODS",
    "SOLVERS",
    "Engine",
    "LayoutError",
    "Result",
    "SolverUnavailable",
    "Stats",
    "TooLarge",
    "remember",
    "solve",
]

_Options = ParamSpec("_Options")


def _on_a_new_engine(
    method: Callable[Concatenate[Engine, _Options], Result],
) -> Callable[_Options, Result]:
    @wraps(Engine().solve, assigned=("__name__", "__doc__"), updated=())
    def solve(*args: _Options.args, **kwargs: _Options.kwargs) -> Result:
        return method(Engine(), *args, **kwargs)

    solve.__qualname__ = "solve"
    return solve


solve = _on_a_new_engine(Engine.solve)
