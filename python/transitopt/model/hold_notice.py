"""What `build` says of the patterns that its inputs hold."""

from collections.abc import Iterator

from transitopt._util.wording import counted
from transitopt.constraints.costs import unit_cost
from transitopt.inputs.outside import OUTSIDE_SOURCE
from transitopt.network.parts import Network

_IDS_SHOWN = 20


def hold_notices(network: Network, budget_dollars: float) -> Iterator[str]:
    patterns = network.patterns
    dollars = (network.split(unit_cost(network))[0] * patterns.baseline_frequency).sum(axis=0)
    for source in dict.fromkeys(hold.source for hold in network.holds):
        holds = [hold for hold in network.holds if hold.source == source]
        held = sorted((hold.pattern for hold in holds), key=lambda pattern: -dollars[pattern])
        why = (
            "the zones leave out many of their stops, and so of their riders"
            if source == OUTSIDE_SOURCE
            else "their trips take up nobody"
        )
        ids = counted([patterns.ids[pattern] for pattern in held], most=_IDS_SHOWN)
        yield (
            f"Patterns held at today's service, since {why} ({source}): {ids}. "
            f"They take {dollars[held].sum() / (budget_dollars or 1):.1%} of the budget."
        )
