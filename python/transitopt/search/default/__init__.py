"""The default search: annealing on a pool of journeys, confirmed by full evaluations."""

from transitopt.search.default.strategy import DefaultStrategy

__all__ = ["DefaultStrategy"]
