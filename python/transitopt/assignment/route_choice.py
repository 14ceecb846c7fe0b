"""The seam between route choice and the rest of an evaluation: costs, loads and slopes."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from transitopt import _core
from transitopt._util.types import Floats
from transitopt.assignment.logit import Kinds
from transitopt.assignment.market import Market
from transitopt.network.parts import Network


@dataclass(frozen=True)
class Scratch:
    """The core's memory for one search at a time. Only the part in use takes any."""

    routes: _core.Routes = field(default_factory=_core.Routes)
    strategies: _core.StrategySet = field(default_factory=_core.StrategySet)


class CallFlows(NamedTuple):
    """Riders at each call."""

    boardings: Floats
    hop_loads: Floats
    feeder_legs: Floats  # to and from it
    first_miles: Floats  # those of the legs that lead to it


class CallValues(NamedTuple):
    """What a rider gathers at each call: by boarding, by riding its hop, and by each feeder leg."""

    boarding: Floats
    hop: Floats
    first_mile: Floats
    last_mile: Floats


class Routes(Protocol):
    """How each column's riders travel with 0, 1 and 2 feeder legs. `kinds` says which they take.

    A `total` bounds the sum of the flows' sizes. A slope is by each pattern's frequency, with
    every rider held to the same choices.
    """

    def load(self, kinds: Kinds, flows: Floats, total: float, threads: int) -> CallFlows: ...

    def sum_along(self, kinds: Kinds, values: CallValues, threads: int, sums: Floats) -> None:
        """Fill `sums` with the values that one rider of each column expects to gather."""

    def cost_slopes(self, kinds: Kinds, flows: Floats, total: float, threads: int) -> Floats:
        """Of the flows' weighted minutes."""

    def value_slopes(
        self, kinds: Kinds, flows: Floats, total: float, values: CallValues, threads: int
    ) -> Floats:
        """Of the values that the flows gather, as lines win riders from others at their stops."""


class Router(Protocol):
    """All of a period's route choice that no plan changes. Threads share it."""

    market: Market

    def for_market(self, market: Market) -> "Router":
        """For other columns, in the order that `Market` gives them."""

    def search(
        self,
        scratch: Scratch,
        frequency: Floats,
        with_feeders: bool,
        threads: int,
        minutes: Floats,
        feeder_minutes: Floats,
    ) -> Routes:
        """Fill the tables that `logit` describes, or the longer ones of `areas.kernels`.

        The result lasts until the scratch is reused.
        """


def has_single_journeys(network: Network) -> bool:
    """Whether each journey is one path, whose cost is a sum over its links and patterns."""
    journeys, patterns = network.settings.journeys, network.patterns
    return (
        journeys.route_choice == "cheapest"
        and journeys.timed_above_minutes is None
        and patterns.variant_share is None
    )
