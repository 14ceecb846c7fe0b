"""Transit frequencies and a feeder fleet that serve the most riders within a budget."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from transitopt import reference
    from transitopt.arrays import from_arrays
    from transitopt.errors import InputError
    from transitopt.evaluation.model import Model
    from transitopt.evaluation.outcome import Evaluation
    from transitopt.loading import load
    from transitopt.network.routes import Route
    from transitopt.results.frames import Comparison
    from transitopt.results.plan import read_plan, write_plan
    from transitopt.search.entry import optimize
    from transitopt.search.outcome import Result, Step
    from transitopt.settings import Settings

__all__ = [
    "Comparison",
    "Evaluation",
    "InputError",
    "Model",
    "Result",
    "Route",
    "Settings",
    "Step",
    "from_arrays",
    "load",
    "optimize",
    "read_plan",
    "reference",
    "write_plan",
]

# Names load on first use, so that the command line starts without NumPy and Numba.
_HOMES = {
    "Model": "evaluation.model",
    "Evaluation": "evaluation.outcome",
    "load": "loading",
    "Settings": "settings",
    "Comparison": "results.frames",
    "InputError": "errors",
    "Result": "search.outcome",
    "Route": "network.routes",
    "Step": "search.outcome",
    "from_arrays": "arrays",
    "optimize": "search.entry",
    "read_plan": "results.plan",
    "write_plan": "results.plan",
}


def __getattr__(name: str) -> Any:
    if name == "reference":
        return import_module("transitopt.reference")
    if name not in _HOMES:
        raise AttributeError(f"module 'transitopt' has no attribute {name!r}")
    return getattr(import_module(f"transitopt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
